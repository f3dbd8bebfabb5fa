// A field check, as the optimiser sees it and as it is finally emitted.
#include "fields/FieldCheck.h"

#include "fields/Fields.h"
#include "support/Remarks.h"
#include "support/Runtime.h"
#include "support/Tags.h"

#include "llvm/Config/llvm-config.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;

namespace palloc {

static constexpr StringLiteral ReadCheckName = "palloc.field.read";
static constexpr StringLiteral WriteCheckName = "palloc.field.write";

Value *FieldCheck::createCondition(IRBuilder<> &B, Value *Size, Value *Offset, Value *FieldSize) {
  Value *Beyond = B.CreateICmpUGT(Offset, B.CreateSub(FieldSize, Size));
  Value *TooLarge = B.CreateICmpUGT(Size, FieldSize);
  // An empty field has no bounds.
  return Size == B.getInt64(1) || TooLarge == B.getFalse() ? Beyond : B.CreateOr(TooLarge, Beyond);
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
#if LLVM_VERSION_MAJOR >= 22
    Placeholder->addParamAttr(AddressOperand,
                              Attribute::getWithCaptureInfo(B.getContext(), CaptureInfo::none()));
#else
    Placeholder->addParamAttr(AddressOperand, Attribute::NoCapture);
#endif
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

void replaceCall(CallBase &Old, CallBase *New) {
  IRBuilder<>(&Old).Insert(New);
  New->copyMetadata(Old);
  New->takeName(&Old);
  Old.replaceAllUsesWith(New);
  Old.eraseFromParent();
}

/// Stands between a failed check and the runtime. It keeps the general registers, so the code
/// around a check need not.
static Function *failureHelper(Module &M, Runtime &RT) {
  if (Function *Known = M.getFunction(FieldFailureName))
    return Known;
  IRBuilder<> B(M.getContext());
  Type *Word = B.getInt64Ty();
  auto *Type =
      FunctionType::get(B.getVoidTy(), {B.getPtrTy(), Word, Word, Word, B.getPtrTy(), Word},
                        /*isVarArg=*/false);
  Function *Helper = Function::createWithDefaultAttr(Type, GlobalValue::InternalLinkage,
                                                     /*AddrSpace=*/0, FieldFailureName, &M);
  Helper->setCallingConv(CallingConv::PreserveMost);
  Helper->setUWTableKind(UWTableKind::Default);
  for (auto Kind : {Attribute::NoInline, Attribute::Cold, Attribute::NoUnwind, Attribute::NoFree,
                    Attribute::NoSync})
    Helper->addFnAttr(Kind);
  Helper->addFnAttr(DoneTag);
  B.SetInsertPoint(BasicBlock::Create(M.getContext(), "", Helper));
  SmallVector<Value *> Arguments(make_pointer_range(Helper->args()));
  Arguments.push_back(B.CreateIntrinsic(B.getPtrTy(), Intrinsic::returnaddress, {B.getInt32(0)}));
  RT.call(B, "__palloc_check_field", B.getVoidTy(), Arguments);
  B.CreateRetVoid();
  return Helper;
}

static void lowerFieldCheck(FieldCheck &Check, Runtime &RT) {
  IRBuilder<> B(&Check);
  branchToCold(B, Check.fails());
  CallInst *Failure =
      B.CreateCall(failureHelper(*Check.getModule(), RT),
                   {Check.address(), Check.size(), Check.offset(), Check.fieldSize(),
                    Check.descriptor(), B.getInt64(Check.isWrite() ? PALLOC_WRITE : PALLOC_READ)});
  Failure->setCallingConv(CallingConv::PreserveMost);
  Failure->addFnAttr(Attribute::NoMerge);
  Failure->setTailCallKind(CallInst::TCK_NoTail);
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
