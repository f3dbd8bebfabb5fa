// Divides a function into stretches during which no object is freed or resized.
#include "reduce/Epochs.h"

#include "support/Addresses.h"
#include "support/Tags.h"

#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;

namespace palloc {

/// Each round assumes that no loop frees, unless an earlier round found that it does.
Epochs::Epochs(Function &F) {
  ReversePostOrderTraversal<Function *> Order(&F);
  for (BasicBlock &Block : F)
    for (Instruction &I : Block)
      if (mayFree(I))
        Frees[&Block].push_back(&I);

  auto Incoming = [&](const BasicBlock *Block) -> Epoch {
    Epoch Common = nullptr;
    for (const BasicBlock *From : predecessors(Block)) {
      Epoch AtEnd = atEnd(From);
      if (AtEnd && Common && AtEnd != Common)
        return Block;
      if (AtEnd)
        Common = AtEnd;
    }
    return Common ? Common : Block;
  };
  SmallPtrSet<const BasicBlock *, 32> Mixed;
  for (bool Changed = true; Changed;) {
    AtStart.clear();
    for (BasicBlock *Block : Order) {
      Epoch Start = Mixed.contains(Block) ? Block : Incoming(Block);
      AtStart[Block] = Start;
    }
    Changed = false;
    for (BasicBlock *Block : Order)
      if (Incoming(Block) != AtStart.lookup(Block))
        Changed |= Mixed.insert(Block).second;
  }
}

Epoch Epochs::before(const Instruction &I) const {
  auto Found = Frees.find(I.getParent());
  if (Found == Frees.end() || !Found->second.front()->comesBefore(&I))
    return atStart(I.getParent());
  return *std::prev(
      partition_point(Found->second, [&](Instruction *Free) { return Free->comesBefore(&I); }));
}

void pinScopeEnds(Function &F) {
  for (Instruction &I : instructions(F))
    if (MDNode *Tag = I.getMetadata(ScopeEndTag))
      IRBuilder<>(&I)
          .CreateIntrinsic(Type::getVoidTy(F.getContext()), Intrinsic::donothing, {})
          ->setMetadata(ScopeEndTag, Tag);
}

} // namespace palloc
