// The root of p + (q - r): q's if p and r point into one object, and otherwise p's.
#include "mark/RebasedRoots.h"

#include "support/Runtime.h"

#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/IR/CFG.h"

using namespace llvm;

namespace palloc {

static constexpr StringLiteral RebasedRootName = "palloc.rebased_root";

CallInst *createRebasedRoot(Instruction &At, const Rebase &R) {
  IRBuilder<> B(&At);
  Type *Pointer = B.getPtrTy();
  auto *Placeholder =
      cast<Function>(At.getModule()
                         ->getOrInsertFunction(RebasedRootName, Pointer, Pointer, Pointer, Pointer)
                         .getCallee());
  Placeholder->setDoesNotAccessMemory();
  Placeholder->setDoesNotThrow();
  Placeholder->setWillReturn();
  Placeholder->setSpeculatable();
  return B.CreateCall(Placeholder, {R.Start, R.To, R.From}, "root");
}

/// Each comes after those that it takes as arguments.
static SmallVector<CallInst *> rebasedRootsIn(Function &F) {
  SmallVector<CallInst *> Calls;
  if (Function *Placeholder = F.getParent()->getFunction(RebasedRootName))
    for (BasicBlock *Block : ReversePostOrderTraversal<Function *>(&F))
      for (Instruction &I : *Block)
        if (auto *Call = dyn_cast<CallInst>(&I); Call && Call->getCalledOperand() == Placeholder)
          Calls.push_back(Call);
  return Calls;
}

static Rebase rootsIn(CallInst &Call) {
  return {Call.getArgOperand(0), Call.getArgOperand(1), Call.getArgOperand(2)};
}

static Value *resolveStatically(const Rebase &Roots, bool Optimized) {
  if (Roots.Start == Roots.From)
    return Roots.To;
  // Optimised code shows when a pointer is into a variable that the function itself names.
  bool InVariable = Optimized && isa<AllocaInst, GlobalVariable>(Roots.Start) &&
                    !isa<LoadInst, PHINode>(Roots.From);
  if (Roots.To == Roots.From || Roots.To == Roots.Start || InVariable)
    return Roots.Start;
  return nullptr;
}

void simplifyRebasedRoots(Function &F, function_ref<LoopInfo &()> Loops) {
  for (CallInst *Call : rebasedRootsIn(F)) {
    if (Value *Root = resolveStatically(rootsIn(*Call), !F.hasOptNone())) {
      Call->replaceAllUsesWith(Root);
      Call->eraseFromParent();
      continue;
    }
    bool Changed = false;
    for (Loop *L = F.hasOptNone() ? nullptr : Loops().getLoopFor(Call->getParent());
         L && L->hasLoopInvariantOperands(Call) && L->getLoopPredecessor(); L = L->getParentLoop())
      if (Instruction *Entry = L->getLoopPredecessor()->getTerminator(); isa<BranchInst>(Entry))
        L->makeLoopInvariant(Call, Changed, Entry);
  }
}

void emitRebasedRoots(Function &F, Runtime &RT, bool Inline) {
  SmallVector<CallInst *> Calls = rebasedRootsIn(F);
  for (CallInst *Call : reverse(Calls)) {
    IRBuilder<> B(Call);
    auto [Start, To, From] = rootsIn(*Call);
    SmallVector<BasicBlock *, 2> Passed;
    if (Inline && !Call->use_empty()) {
      // It may have left a loop, and so run on values that the program never uses.
      To = B.CreateFreeze(To);
      From = B.CreateFreeze(From);
      auto Integer = [&](Value *Pointer) { return B.CreatePtrToInt(Pointer, B.getInt64Ty()); };
      Value *Apart = B.CreateXor(Integer(B.CreateFreeze(Start)), Integer(From));
      Passed.push_back(B.GetInsertBlock());
      branchToCold(B, B.CreateIsNull(B.CreateLShr(Apart, PALLOC_ZONE_SHIFT)));
      // Nearly always the difference is a length, within one slot.
      Slot Found = RT.findSlot(B, From, /*UsesBase=*/true);
      Value *Outside = B.CreateICmpUGE(B.CreateSub(Integer(To), Found.Limits.Base), Found.Size);
      Passed.push_back(B.GetInsertBlock());
      branchToCold(B, B.CreateOr(Found.Elsewhere, Outside));
    }
    Value *Root = Start;
    if (!Call->use_empty())
      Root = RT.call(B, "__palloc_rebased_root", B.getPtrTy(), {Start, To, From});
    for (BasicBlock *Usual : reverse(Passed)) {
      BasicBlock *Cold = B.GetInsertBlock();
      B.SetInsertPoint(&Cold->getSingleSuccessor()->front());
      PHINode *Phi = B.CreatePHI(B.getPtrTy(), 2, "root");
      Phi->addIncoming(Start, Usual);
      Phi->addIncoming(Root, Cold);
      Root = Phi;
    }
    Call->replaceAllUsesWith(Root);
    Call->eraseFromParent();
  }
  if (Function *Placeholder = F.getParent()->getFunction(RebasedRootName))
    if (Placeholder->use_empty())
      Placeholder->eraseFromParent();
}

} // namespace palloc
