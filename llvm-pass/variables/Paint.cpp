// Paints a stack variable in the room table as it begins, and clears it as it dies.
#include "variables/Paint.h"

#include "support/RoomTable.h"

using namespace llvm;

namespace palloc {

/// From the blank zone to the end of the padding.
static uint64_t entryCount(uint64_t Size) {
  return (PALLOC_BLANK_BEFORE + alignTo(Size + 1, PALLOC_GRANULE)) / PALLOC_UNIT;
}

static bool isPaintedInline(Value *Size) {
  auto *Fixed = dyn_cast<ConstantInt>(Size);
  return Fixed && isUInt<32>(Fixed->getZExtValue()) &&
         entryCount(Fixed->getZExtValue()) <= PALLOC_VIEW_WRITES;
}

static Constant *asOneValue(LLVMContext &Context, ArrayRef<uint8_t> Entries) {
  if (Entries.size() > sizeof(uint64_t))
    return ConstantDataVector::get(Context, Entries);
  uint64_t Number = 0;
  for (uint8_t Entry : reverse(Entries))
    Number = Number << 8 | Entry;
  return ConstantInt::get(IntegerType::get(Context, 8 * Entries.size()), Number);
}

/// The stores have one width, so the last may overlap the one before it.
static void storeEntries(IRBuilder<> &B, Value *Address, ArrayRef<uint8_t> Entries) {
  constexpr size_t VectorWidth = 16, WidestImmediate = 4;
  size_t Width = VectorWidth;
  while (Width > Entries.size())
    Width /= 2;
  if (Width < VectorWidth && any_of(Entries, [](uint8_t Entry) { return Entry; }))
    Width = std::min(Width, WidestImmediate);
  Value *First = roomEntry(B, Address, RoomUse::Write);
  for (size_t Next = 0; Next < Entries.size(); Next += Width) {
    size_t At = std::min(Next, Entries.size() - Width);
    hideFromSanitizers(B.CreateAlignedStore(asOneValue(B.getContext(), Entries.slice(At, Width)),
                                            B.CreateConstGEP1_64(B.getInt8Ty(), First, At),
                                            Align(1), /*isVolatile=*/true));
  }
}

Value *willPaint(IRBuilder<> &B, Value *Size, bool ByCall) {
  if (ByCall || !isPaintedInline(Size))
    return B.getInt64(1);
  LoadInst *Mask = B.CreateLoad(B.getInt64Ty(), roomViewField(*B.GetInsertBlock()->getModule(),
                                                              offsetof(palloc_room_view, mask)));
  hideFromSanitizers(Mask);
  return Mask;
}

void paintVariable(IRBuilder<> &B, Value *Base, Value *Size, bool ByCall, Runtime &RT) {
  if (ByCall || !isPaintedInline(Size)) {
    RT.call(B, "__palloc_paint_variable", B.getVoidTy(), {Base, Size});
    return;
  }
  uint64_t Bytes = cast<ConstantInt>(Size)->getZExtValue();
  SmallVector<uint8_t, PALLOC_VIEW_WRITES> Entries(entryCount(Bytes));
  for (uint64_t Offset = 0; Offset < Bytes; Offset += PALLOC_UNIT)
    Entries[(PALLOC_BLANK_BEFORE + Offset) / PALLOC_UNIT] = palloc_entry_for(Bytes - Offset);
  Value *Address = B.CreatePtrToInt(Base, B.getInt64Ty());
  storeEntries(B, B.CreateSub(Address, B.getInt64(PALLOC_BLANK_BEFORE)), Entries);
}

void clearVariable(IRBuilder<> &B, Value *Base, uint64_t Size, bool ByCall, Runtime &RT) {
  constexpr uint64_t UnitsPerGranule = PALLOC_GRANULE / PALLOC_UNIT;
  if (ByCall || !isPaintedInline(B.getInt64(Size)))
    RT.call(B, "__palloc_clear_variable", B.getVoidTy(), {Base, B.getInt64(Size)});
  else if (Size)
    storeEntries(B, Base, SmallVector<uint8_t>(divideCeil(Size, PALLOC_GRANULE) * UnitsPerGranule));
}

} // namespace palloc
