// A field check, as the optimiser sees it and as it is finally emitted.
#include "fields/FieldCheck.h"

#include "fields/Fields.h"
#include "support/Compat.h"
#include "support/Remarks.h"
#include "support/Runtime.h"
#include "support/Tags.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

static constexpr StringLiteral ReadCheckName = "palloc.field.read";
static constexpr StringLiteral WriteCheckName = "palloc.field.write";

Value *FieldCheck::createCondition(IRBuilder<> &B, Value *Size, Value *Offset, Value *FieldSize) {
  if (Size == B.getInt64(1))
    return B.CreateICmpUGE(Offset, FieldSize);
  Value *Beyond = B.CreateICmpUGT(Offset, B.CreateSub(FieldSize, Size));
  Value *TooLarge = B.CreateICmpUGT(Size, FieldSize);
  return TooLarge == B.getFalse() ? Beyond : B.CreateOr(TooLarge, Beyond);
}

void FieldCheck::create(IRBuilder<> &B, Value *Address, Value *Size, Value *Offset,
                        Value *FieldSize, Value *Descriptor, bool IsWrite) {
  Size = B.CreateZExtOrTrunc(Size, B.getInt64Ty());
  Value *Fails = createCondition(B, Size, Offset, FieldSize);
  if (Fails == B.getFalse() || Size == B.getInt64(0))
    return;
  Type *Word = B.getInt64Ty();
  FunctionCallee Callee = B.GetInsertBlock()->getModule()->getOrInsertFunction(
      IsWrite ? WriteCheckName : ReadCheckName, B.getVoidTy(), B.getInt1Ty(), B.getPtrTy(), Word,
      Word, Word, B.getPtrTy());
  auto *Placeholder = cast<Function>(Callee.getCallee());
  if (Placeholder->use_empty()) {
    Placeholder->setDoesNotThrow();
    Placeholder->setWillReturn();
    Placeholder->setNoSync();
    Placeholder->setDoesNotFreeMemory();
    Placeholder->setDoesNotRecurse();
    Placeholder->addFnAttr(Attribute::NoCallback);
    Placeholder->setOnlyAccessesInaccessibleMemory();
    Placeholder->addParamAttr(AddressOperand, Attribute::ReadNone);
    Placeholder->addParamAttr(AddressOperand, notCaptured(B.getContext()));
  }
  B.CreateCall(Callee, {Fails, Address, Size, Offset, FieldSize, Descriptor})
      ->addFnAttr(Attribute::get(B.getContext(), "call-inline-cost", "0"));
}

SmallVector<FieldCheck *> FieldCheck::allIn(Function &F) {
  SmallVector<FieldCheck *> Checks;
  if (F.getParent()->getFunction(ReadCheckName) || F.getParent()->getFunction(WriteCheckName))
    for (Instruction &I : instructions(F))
      if (auto *Check = dyn_cast<FieldCheck>(&I))
        Checks.push_back(Check);
  return Checks;
}

void FieldCheck::erasePlaceholders(Module &M) {
  for (StringRef Name : {ReadCheckName, WriteCheckName})
    if (Function *Placeholder = M.getFunction(Name))
      Placeholder->eraseFromParent();
}

bool FieldCheck::isWrite() const { return getCalledFunction()->getName() == WriteCheckName; }

bool FieldCheck::cannotFail() const {
  auto IsNothing = [](Value *V) {
    return isa<UndefValue>(V) || (isa<Constant>(V) && cast<Constant>(V)->isNullValue());
  };
  return IsNothing(fails()) || IsNothing(size()) || IsNothing(descriptor());
}

bool FieldCheck::classof(const Value *V) {
  auto *Call = dyn_cast<CallInst>(V);
  Function *Callee = Call ? Call->getCalledFunction() : nullptr;
  return Callee && Callee->arg_size() == DescriptorOperand + 1 &&
         (Callee->getName() == ReadCheckName || Callee->getName() == WriteCheckName);
}

bool writesThrough(const Use &Address) {
  const User *By = Address.getUser();
  return isa<MemIntrinsic>(By) ? Address.getOperandNo() == 0 : !isa<LoadInst, CallBase>(By);
}

void replaceCall(CallBase &Old, CallBase *New) {
  IRBuilder<>(&Old).Insert(New);
  New->copyMetadata(Old);
  New->takeName(&Old);
  Old.replaceAllUsesWith(New);
  Old.eraseFromParent();
}

static void lowerFieldCheck(FieldCheck &Check, Runtime &RT) {
  IRBuilder<> B(&Check);
  branchToCold(B, Check.fails());
  RT.callKeepingRegisters(B, FieldFailureName, "__palloc_check_field",
                          {Check.address(), Check.size(), Check.offset(), Check.fieldSize(),
                           Check.descriptor(),
                           B.getInt64(Check.isWrite() ? PALLOC_WRITE : PALLOC_READ)});
}

void lowerFieldChecks(Function &F, const InstructionSet &Hot, Runtime &RT) {
  // Splitting a block costs as much as its tail is long, so work backwards.
  SmallVector<FieldCheck *> Checks = FieldCheck::allIn(F);
  for (FieldCheck *Check : reverse(Checks)) {
    if (RT.Opts.ChecksAccesses && !Check->cannotFail()) {
      if (Hot.contains(Check))
        Remarks::skip(*Check, "check of a field's bounds");
      else
        lowerFieldCheck(*Check, RT);
    }
    Check->eraseFromParent();
  }
}

void dropFieldBundles(Module &M) {
  uint32_t Tag = M.getContext().getOrInsertBundleTag(FieldBundleTag)->getValue();
  for (Function &F : M)
    for (Instruction &I : make_early_inc_range(instructions(F)))
      if (auto *Call = dyn_cast<CallBase>(&I); Call && Call->getOperandBundle(Tag))
        replaceCall(*Call, CallBase::removeOperandBundle(Call, Tag));
}

} // namespace palloc
