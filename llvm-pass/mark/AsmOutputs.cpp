// Makes the pointers that `asm goto` outputs safe to compute with.
#include "mark/AsmOutputs.h"

#include "llvm/IR/IRBuilder.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/SSAUpdater.h"

using namespace llvm;

namespace palloc {

static void copyOutput(CallBrInst &Goto) {
  for (unsigned I = 0; I < Goto.getNumSuccessors(); ++I)
    if (!Goto.getSuccessor(I)->getSinglePredecessor())
      SplitKnownCriticalEdge(&Goto, I);
  for (BasicBlock *Next : successors(&Goto))
    FoldSingleEntryPHINodes(Next);

  SmallVector<Use *> Uses(make_pointer_range(Goto.uses()));
  SSAUpdater Copies;
  Copies.Initialize(Goto.getType(), "output");
  for (BasicBlock *Next : successors(&Goto))
    Copies.AddAvailableValue(Next, IRBuilder<>(&Next->front()).CreateFreeze(&Goto));
  for (Use *U : Uses)
    Copies.RewriteUseAfterInsertions(*U);
}

void copyAsmGotoOutputs(Function &F) {
  for (BasicBlock &Block : F)
    if (auto *Goto = dyn_cast<CallBrInst>(Block.getTerminator()))
      if (Goto->getType()->isIntOrPtrTy())
        copyOutput(*Goto);
}

} // namespace palloc
