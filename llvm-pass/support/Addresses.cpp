// Relates addresses to each other, and says what may happen between two of them being used.
#include "support/Addresses.h"

#include "support/Coverage.h"
#include "support/Mark.h"
#include "support/Tags.h"

#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

static bool isModest(const APInt &Offset) { return Offset.abs().ule(MaxOffset); }

static SplitAddress<const SCEV> splitExpression(ScalarEvolution &SE, const SCEV *S) {
  if (auto *Sum = dyn_cast<SCEVAddExpr>(S)) {
    auto *Constant = dyn_cast<SCEVConstant>(Sum->getOperand(0));
    if (Constant && isModest(Constant->getAPInt())) {
      SmallVector<const SCEV *> Rest(drop_begin(Sum->operands()));
      return {SE.getAddExpr(Rest), Constant->getAPInt().getSExtValue()};
    }
  } else if (auto *Walk = dyn_cast<SCEVAddRecExpr>(S)) {
    auto [Start, Offset] = splitExpression(SE, Walk->getStart());
    SmallVector<const SCEV *> Operands(Walk->operands());
    Operands[0] = Start;
    return {SE.getAddRecExpr(Operands, Walk->getLoop(), SCEV::FlagAnyWrap), Offset};
  }
  return {S, 0};
}

SplitAddress<const SCEV> splitAddress(ScalarEvolution &SE, Value *Address) {
  return splitExpression(SE, SE.getSCEV(Address));
}

SplitAddress<Value> splitAddress(const DataLayout &DL, Value *Address) {
  APInt Total(64, 0);
  while (auto *GEP = dyn_cast<GEPOperator>(Address)) {
    APInt Sum = Total;
    if (!GEP->accumulateConstantOffset(DL, Sum) || !isModest(Sum))
      break;
    Total = Sum;
    Address = GEP->getPointerOperand();
  }
  return {Address, Total.getSExtValue()};
}

SmallVector<Use *> finalUses(Value &Variable) {
  SmallVector<Use *> Found;
  SmallVector<Value *> Addresses = {&Variable};
  while (!Addresses.empty())
    for (Use &U : Addresses.pop_back_val()->uses()) {
      if (isa<GetElementPtrInst>(U.getUser()))
        Addresses.push_back(U.getUser());
      else
        Found.push_back(&U);
    }
  return Found;
}

/// Whether a loop of one or two blocks reads the same place in each round. Older code waits for
/// another thread that way, with no ordering but the processor's own.
static bool isPolled(const LoadInst &Load) {
  const BasicBlock *Block = Load.getParent();
  auto *Address = dyn_cast<Instruction>(Load.getPointerOperand()->stripInBoundsConstantOffsets());
  auto *Branch = dyn_cast_or_null<BranchInst>(Block->getTerminator());
  return Branch && (!Address || Address->getParent() != Block || isa<LoadInst>(Address)) &&
         any_of(successors(Block), [&](const BasicBlock *Next) {
           return Next == Block || Next->getSingleSuccessor() == Block;
         });
}

bool mayFree(const Instruction &I) {
  if (isCoverage(I))
    return false;
  if (auto *Load = dyn_cast<LoadInst>(&I))
    return isStrongerThanMonotonic(Load->getOrdering()) ||
           (!Load->isUnordered() && isPolled(*Load));
  auto *Call = dyn_cast<CallBase>(&I);
  if (!Call)
    return I.isEHPad() || (I.isAtomic() && !isa<StoreInst>(I));
  if (Call->getCalledFunction() && Call->getCalledFunction()->hasFnAttribute(FreesNothingTag))
    return false;
  if (bool EndsScope = I.hasMetadata(ScopeEndTag); EndsScope || I.isLifetimeStartOrEnd())
    return EndsScope;
  if (isa<AnyMemIntrinsic>(Call) || Call->doesNotAccessMemory())
    return false;
  if (isa<IntrinsicInst>(Call) && Call->hasFnAttr(Attribute::NoCallback))
    return false;
  // Functions of libm only write errno. One of the program's own may wait on its argument.
  bool IsLibrary = Call->getCalledFunction() && Call->getCalledFunction()->isDeclaration();
  bool Quiet = Call->hasFnAttr(Attribute::NoSync) || Call->onlyWritesMemory() ||
               (IsLibrary && Call->onlyAccessesArgMemory());
  return !Call->onlyReadsMemory() && !(Quiet && Call->hasFnAttr(Attribute::NoFree));
}

bool stopsChecks(const Instruction &I) {
  if (isa<Mark>(I) || isCoverage(I))
    return false;
  if (I.isVolatile() || I.isAtomic() || mayFree(I) ||
      !isGuaranteedToTransferExecutionToSuccessor(&I))
    return true;
  return isa<CallBase>(I) && !isa<IntrinsicInst>(I) && I.mayWriteToMemory();
}

} // namespace palloc
