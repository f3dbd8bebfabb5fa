// Checks that two pointers which are ordered or subtracted are into one object. This cannot wait
// for the optimiser, whose own tests for overlap compare pointers into different ones.
#include "sanitizer/Findings.h"

#include "mark/Roots.h"

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace palloc {

/// Clang's driver, and ours, turn -fsanitize=pointer-compare and -subtract into such options.
static bool isAskedFor(StringRef Kind) {
  constexpr StringLiteral Prefix = "asan-detect-invalid-pointer-";
  return isAsanFlagSet(Prefix + "pair", false) || isAsanFlagSet(Prefix + Kind, false);
}

/// Only its name tells this from a difference of addresses as integers, which is no error.
static bool subtractsPointers(const Instruction &I) {
  return I.getOpcode() == Instruction::Sub && I.getName().contains("sub.ptr.sub") &&
         all_of(I.operands(), [](const Value *V) { return isa<PtrToIntOperator>(V); });
}

static void checkPair(Instruction &I, Value *First, Value *Second) {
  if (!isPlainPointer(First) || !isPlainPointer(Second) || First == Second)
    return;
  IRBuilder<> B(&I);
  FunctionCallee Callee = I.getModule()->getOrInsertFunction("__palloc_check_pair", B.getVoidTy(),
                                                             B.getPtrTy(), B.getPtrTy());
  CallInst *Call = B.CreateCall(Callee, {First, Second});
  for (auto Kind : {Attribute::NoUnwind, Attribute::NoFree, Attribute::NoSync, Attribute::NoMerge})
    Call->addFnAttr(Kind);
  Call->setTailCallKind(CallInst::TCK_NoTail);
}

void addPairChecks(Module &M) {
  bool Comparisons = isAskedFor("cmp"), Differences = isAskedFor("sub");
  if (!Comparisons && !Differences)
    return;
  for (Function &F : M) {
    if (!F.hasFnAttribute(Attribute::SanitizeAddress))
      continue;
    for (Instruction &I : instructions(F)) {
      auto Uncast = [&](unsigned Side) { return cast<User>(I.getOperand(Side))->getOperand(0); };
      if (I.hasMetadata(LLVMContext::MD_nosanitize))
        continue;
      if (Comparisons && isa<ICmpInst>(I) && cast<ICmpInst>(I).isRelational())
        checkPair(I, I.getOperand(0), I.getOperand(1));
      else if (Differences && subtractsPointers(I))
        checkPair(I, Uncast(0), Uncast(1));
    }
  }
}

} // namespace palloc
