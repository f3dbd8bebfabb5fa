// Checks that the two ranges of a memcpy do not overlap.
#include "mark/Overlaps.h"

#include "mark/LibcTable.h"
#include "mark/Roots.h"
#include "support/Addresses.h"
#include "support/Tags.h"

#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/MemoryBuiltins.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {
namespace {

struct MemoryCopy {
  CallBase *Call;
  Value *To, *From, *Size;
  unsigned Row;
};

} // namespace

static std::optional<MemoryCopy> asCopy(Instruction &I) {
  constexpr unsigned MemcpyRow = 0;
  auto *Call = dyn_cast<CallBase>(&I);
  if (!Call || Call->hasMetadata(LLVMContext::MD_nosanitize))
    return std::nullopt;
  if (auto *Copy = dyn_cast<MemCpyInst>(Call))
    return MemoryCopy{Call, Copy->getRawDest(), Copy->getRawSource(), Copy->getLength(), MemcpyRow};
  std::optional<LibcRow> Row = rowOf(*Call);
  if (!Row || Row->effects().back().rule != LIBC_OVERLAP || !Row->isCheckedInline())
    return std::nullopt;
  const libc_effect &Effect = Row->effects().back();
  IRBuilder<> B(Call);
  return MemoryCopy{Call, Call->getArgOperand(Effect.pointer - 1),
                    Call->getArgOperand(Effect.operands[0] - 1), effectSize(B, *Call, *Row, Effect),
                    Row->Number};
}

/// `restrict` does not count: an overlap is the breaking of that promise.
static bool isDistinctObject(const Value *V) {
  auto *Parameter = dyn_cast<Argument>(V);
  return Parameter ? Parameter->hasByValAttr() || Parameter->hasStructRetAttr()
                   : isa<AllocaInst, GlobalVariable>(V) || isNoAliasCall(V);
}

/// Whether a copy between `Own` and `Other` can only be onto itself, or else out of bounds.
static bool isApartFrom(Value *Own, Value *Other, ConstantInt *Size, const DataLayout &DL) {
  const Value *Object = getUnderlyingObject(Own), *OtherObject = getUnderlyingObject(Other);
  if (!isDistinctObject(Object))
    return false;
  auto *Global = dyn_cast<GlobalVariable>(Object);
  if (Global && Global->isConstant())
    return true;
  if (Object != OtherObject &&
      (isDistinctObject(OtherObject) || (!Global && isa<Argument>(OtherObject))))
    return true;
  uint64_t Whole = 0;
  return Size && Own == Object && getObjectSize(Own, Whole, DL, nullptr) &&
         Whole <= Size->getZExtValue();
}

static bool mayOverlap(const MemoryCopy &Copy, const DataLayout &DL) {
  auto *Size = dyn_cast<ConstantInt>(Copy.Size);
  if (!isPlainPointer(Copy.To) || !isPlainPointer(Copy.From) || (Size && Size->getZExtValue() < 2))
    return false;
  SplitAddress<Value> To = splitAddress(DL, Copy.To), From = splitAddress(DL, Copy.From);
  if (To.Stem == From.Stem) {
    uint64_t Distance = std::abs(To.Offset - From.Offset);
    return Distance && (!Size || Distance < Size->getZExtValue());
  }
  return !isApartFrom(Copy.To, Copy.From, Size, DL) && !isApartFrom(Copy.From, Copy.To, Size, DL);
}

/// Calls the runtime and keeps the caller's registers, so that a copy costs its function none.
static Function *overlapHelper(Module &M, Runtime &RT) {
  constexpr StringLiteral Name = "palloc.check_overlap.v1";
  if (Function *Known = M.getFunction(Name))
    return Known;
  IRBuilder<> B(M.getContext());
  Type *Word = B.getInt64Ty();
  Function *Helper = Function::createWithDefaultAttr(
      FunctionType::get(B.getVoidTy(), {Word, Word, Word, Word}, false),
      GlobalValue::LinkOnceODRLinkage, 0, Name, &M);
  Helper->setVisibility(GlobalValue::HiddenVisibility);
  Helper->setComdat(M.getOrInsertComdat(Name));
  Helper->setCallingConv(CallingConv::PreserveMost);
  Helper->setUWTableKind(UWTableKind::Default);
  Helper->addFnAttr(Attribute::NoInline);
  Helper->addFnAttr(DoneTag);
  B.SetInsertPoint(BasicBlock::Create(M.getContext(), "", Helper));
  SmallVector<Value *> Arguments(make_pointer_range(Helper->args()));
  Arguments.push_back(B.CreateIntrinsic(B.getPtrTy(), Intrinsic::returnaddress, {B.getInt32(0)}));
  RT.call(B, "__palloc_check_overlap", B.getVoidTy(), Arguments);
  B.CreateRetVoid();
  return Helper;
}

static void checkCopy(const MemoryCopy &Copy, Runtime &RT) {
  IRBuilder<> B(Copy.Call);
  Value *To = B.CreatePtrToInt(Copy.To, B.getInt64Ty());
  Value *From = B.CreatePtrToInt(Copy.From, B.getInt64Ty());
  Value *Size = B.CreateZExt(Copy.Size, B.getInt64Ty());
  // Is the distance strictly between -Size and Size?
  Value *Distance = B.CreateFreeze(B.CreateSub(To, From)), *IsNear;
  if (auto *Fixed = dyn_cast<ConstantInt>(Size)) {
    uint64_t Last = Fixed->getZExtValue() - 1;
    IsNear = B.CreateICmpULE(B.CreateAdd(Distance, B.getInt64(Last)), B.getInt64(2 * Last));
  } else {
    IsNear = B.CreateICmpULT(B.CreateBinaryIntrinsic(Intrinsic::abs, Distance, B.getFalse()),
                             B.CreateFreeze(Size));
  }
  branchToCold(B, IsNear);
  CallInst *Check = B.CreateCall(overlapHelper(*Copy.Call->getModule(), RT),
                                 {To, From, Size, B.getInt64(Copy.Row)});
  Check->setCallingConv(CallingConv::PreserveMost);
  Check->setDoesNotThrow();
  for (auto Promise : {Attribute::NoMerge, Attribute::NoFree, Attribute::NoSync})
    Check->addFnAttr(Promise);
}

bool checkOverlaps(Function &F, Runtime &RT) {
  if (RT.Opts.Harden)
    return false;
  SmallVector<MemoryCopy> Copies;
  for (Instruction &I : instructions(F))
    if (std::optional<MemoryCopy> Copy = asCopy(I))
      if (mayOverlap(*Copy, F.getParent()->getDataLayout()))
        Copies.push_back(*Copy);
  // Splitting a block costs as much as its tail is long.
  for (const MemoryCopy &Copy : reverse(Copies))
    checkCopy(Copy, RT);
  return !Copies.empty();
}

} // namespace palloc
