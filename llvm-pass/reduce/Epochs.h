// Divides a function into stretches during which no object is freed or resized.
#ifndef PALLOC_PASS_EPOCHS_H
#define PALLOC_PASS_EPOCHS_H

#include "llvm/ADT/DenseMap.h"
#include "llvm/IR/Function.h"

namespace palloc {

/// Names the last point at which something may have been freed: the instruction that did it, or
/// the block where paths with different ones meet. If a point has the same epoch as one that
/// dominates it, nothing is freed between the two.
using Epoch = const llvm::Value *;

class Epochs {
public:
  explicit Epochs(llvm::Function &F);

  Epoch atStart(const llvm::BasicBlock *Block) const { return AtStart.lookup(Block); }
  Epoch atEnd(const llvm::BasicBlock *Block) const {
    return frees(Block) ? Frees.find(Block)->second.back() : atStart(Block);
  }
  Epoch before(const llvm::Instruction &I) const;
  bool frees(const llvm::BasicBlock *Block) const { return Frees.count(Block); }

private:
  llvm::DenseMap<const llvm::BasicBlock *, Epoch> AtStart;
  llvm::DenseMap<const llvm::BasicBlock *, llvm::SmallVector<llvm::Instruction *, 2>> Frees;
};

/// Registering a variable turns the ends of its scope into plain stores. Call this before, and they
/// go on counting as frees.
void pinScopeEnds(llvm::Function &F);

} // namespace palloc

#endif
