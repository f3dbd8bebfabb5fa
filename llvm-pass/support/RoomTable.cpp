// Gives checked code its way into the room table.
#include "support/RoomTable.h"

#include "support/Runtime.h"
#include "support/Tags.h"

using namespace llvm;

namespace palloc {

static Constant *bytesInto(Constant *Base, size_t Offset) {
  LLVMContext &Context = Base->getContext();
  return ConstantExpr::getGetElementPtr(Type::getInt8Ty(Context), Base,
                                        ConstantInt::get(Type::getInt64Ty(Context), Offset));
}

Constant *roomView(Module &M) {
  constexpr StringLiteral Name = "palloc.room_view.v2";
  Type *Word = Type::getInt64Ty(M.getContext()), *Pointer = PointerType::getUnqual(M.getContext());
  Type *Rest = ArrayType::get(Type::getInt8Ty(M.getContext()),
                              sizeof(palloc_room_view) - offsetof(palloc_room_view, users));
  auto *Contents = StructType::get(Word, Pointer, Pointer, Rest);
  return M.getOrInsertGlobal(Name, Contents, [&] {
    auto *View = new GlobalVariable(M, Contents, /*isConstant=*/false,
                                    GlobalValue::LinkOnceODRLinkage, nullptr, Name);
    View->setInitializer(ConstantStruct::get(
        Contents,
        {Constant::getNullValue(Word), bytesInto(View, offsetof(palloc_room_view, blank)),
         bytesInto(View, offsetof(palloc_room_view, scratch)), Constant::getNullValue(Rest)}));
    // Scratch is written often while there is no table, so it gets a cache line of its own.
    View->setAlignment(Align(64));
    View->setVisibility(GlobalValue::HiddenVisibility);
    View->setComdat(M.getOrInsertComdat(Name));
    View->addAttribute(DoneTag);
    return View;
  });
}

Constant *roomViewField(Module &M, size_t Offset) { return bytesInto(roomView(M), Offset); }

unsigned leastEntryFor(int64_t Room) {
  return palloc_entry_for(std::max<int64_t>(Room, 1) - 1) + 1;
}

bool isInRoomReach(Span Bytes) {
  int64_t Low = std::min<int64_t>(Bytes.Low, 0), High = std::max<int64_t>(Bytes.High, 0);
  return -Low <= PALLOC_LONGEST_STEP_BACK + PALLOC_BLANK_BEFORE &&
         High - Low + PALLOC_UNIT - 1 <= PALLOC_MOST_ROOM;
}

Value *roomEntry(IRBuilder<> &B, Value *Address, RoomUse Use) {
  auto Load = [&](Type *Field, Value *From, bool Volatile) {
    LoadInst *Loaded = B.CreateLoad(Field, From, Volatile);
    hideFromSanitizers(Loaded);
    return Loaded;
  };
  auto Field = [&](size_t Offset) {
    return roomViewField(*B.GetInsertBlock()->getModule(), Offset);
  };
  auto IndexBy = [&](Value *Mask) {
    return B.CreateLShr(B.CreateAnd(Address, Load(B.getInt64Ty(), Mask, /*Volatile=*/true)),
                        PALLOC_UNIT_SHIFT);
  };
  if (Use == RoomUse::Write) {
    Value *Index = IndexBy(Field(offsetof(palloc_room_view, mask)));
    Value *Canvas =
        Load(B.getPtrTy(), Field(offsetof(palloc_room_view, canvas)), /*Volatile=*/true);
    return B.CreateGEP(B.getInt8Ty(), Canvas, Index, "room");
  }
  // The code generator keeps an invariant value if it has a register to spare, or loads it again.
  LoadInst *Table =
      Load(B.getPtrTy(), Field(offsetof(palloc_room_view, table)), /*Volatile=*/false);
  Table->setMetadata(LLVMContext::MD_invariant_load, MDNode::get(B.getContext(), {}));
  Value *Index = IndexBy(B.CreateGEP(B.getInt64Ty(), Table, B.getInt64(-1)));
  return B.CreateGEP(B.getInt8Ty(), Table, Index, "room");
}

} // namespace palloc
