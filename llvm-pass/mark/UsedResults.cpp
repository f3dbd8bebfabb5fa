// Lets a function that returns p + i judge that pointer, where the caller is sure to use it.
#include "mark/UsedResults.h"

#include "mark/LibcTable.h"
#include "support/Addresses.h"
#include "support/Copy.h"
#include "support/Coverage.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

static bool isSmallAccessor(Function &F) {
  constexpr unsigned LargestAccessor = 100;
  return F.hasFnAttribute(Attribute::SanitizeAddress) && F.getReturnType()->isPointerTy() &&
         !F.getAttributes().getRetDereferenceableBytes() && !mayBePreempted(F) &&
         sizeWithoutCoverage(F) <= LargestAccessor && canCopy(F, CopyKind::SameParameters) &&
         any_of(instructions(F), [](Instruction &I) {
           auto *GEP = dyn_cast<GetElementPtrInst>(&I);
           return GEP && !GEP->hasAllConstantIndices() && any_of(GEP->users(), [](User *U) {
                    return isa<ReturnInst, PHINode, SelectInst>(U) ||
                           (isa<StoreInst>(U) &&
                            isa<AllocaInst>(cast<StoreInst>(U)->getPointerOperand()));
                  });
         });
}

static bool takesAsBuffer(CallBase &Call, const SmallPtrSetImpl<Value *> &Pointers) {
  auto IsAmong = [&](unsigned Position) { return Pointers.contains(Call.getArgOperand(Position)); };
  if (isa<AnyMemIntrinsic>(Call))
    return IsAmong(0) || IsAmong(1);
  std::optional<LibcRow> Row = rowOf(Call);
  return Row && Row->isCore() && any_of(Row->effects(), [&](const libc_effect &Effect) {
           return IsAmong(Effect.pointer - 1);
         });
}

/// Whether the very address that the call returns is sure to be accessed.
static bool resultIsAccessed(CallInst &Call) {
  constexpr unsigned MaxInstructions = 16;
  SmallPtrSet<Value *, 4> Results = {&Call}, Holders;
  Instruction *I = &Call;
  for (unsigned Count = 0; Count < MaxInstructions; ++Count) {
    do
      I = I->getNextNode();
    while (I->isDebugOrPseudoInst() || isCoverage(*I));
    for (BasicBlock *Next; I->isTerminator(); I = &*Next->getFirstNonPHIOrDbg()) {
      Next = I->getParent()->getSingleSuccessor();
      if (!Next || ++Count >= MaxInstructions)
        return false;
      for (PHINode &Phi : Next->phis())
        if (Results.contains(Phi.getIncomingValueForBlock(I->getParent())))
          Results.insert(&Phi);
    }
    Value *Address = getLoadStorePointerOperand(I);
    if (Results.contains(Address) ||
        (isa<CallBase>(I) && takesAsBuffer(cast<CallBase>(*I), Results)))
      return !I->hasMetadata(LLVMContext::MD_nosanitize);
    if (stopsChecks(*I))
      break;
    if (isa<StoreInst>(I) && isa<AllocaInst>(Address) && Results.contains(I->getOperand(0)))
      Holders.insert(Address);
    else if (isa<StoreInst>(I))
      Holders.clear();
    else if (Holders.contains(Address))
      Results.insert(I);
  }
  return false;
}

void declareUsedResults(SmallVectorImpl<Function *> &Functions) {
  for (size_t I = 0, Count = Functions.size(); I < Count; ++I) {
    Function *F = Functions[I];
    if (!isSmallAccessor(*F))
      continue;
    SmallVector<CallInst *> Calls;
    for (User *U : F->users())
      if (auto *Call = dyn_cast<CallInst>(U))
        if (Call->getCalledFunction() == F && resultIsAccessed(*Call))
          Calls.push_back(Call);
    if (Calls.empty())
      continue;
    if (!F->hasLocalLinkage() || !F->hasNUses(Calls.size())) {
      F = privateCopy(*F, ".judged");
      Functions.push_back(F);
      for (CallInst *Call : Calls)
        Call->setCalledFunction(F);
    }
    F->addRetAttr(Attribute::getWithDereferenceableBytes(F->getContext(), 1));
  }
}

} // namespace palloc
