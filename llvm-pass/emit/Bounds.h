// Decides where each root's bounds are looked up.
#ifndef PALLOC_PASS_BOUNDS_H
#define PALLOC_PASS_BOUNDS_H

#include "support/Runtime.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// Bounds hold the address of the object's end, not its value, so no call or free outdates them.
/// One lookup therefore serves all the code that it dominates.
class BoundsPlanner {
public:
  struct Lookup {
    llvm::Value *Root;
    Bounds Placeholders; ///< two instructions, for Emit.cpp to replace
  };

  BoundsPlanner(const llvm::DominatorTree &DT, const llvm::BlockFrequencyInfo &Frequencies)
      : DT(DT), Frequencies(Frequencies) {}

  /// Calls for one block must come in the block's order.
  void need(llvm::Value *Root, llvm::Instruction *At);

  /// Inserts placeholders at the points that run least often. Adds no blocks.
  llvm::SmallVector<Lookup> place();

  Bounds boundsAt(llvm::Value *Root, const llvm::BasicBlock *Block) const {
    return Served.lookup({Root, Block});
  }

private:
  using Needs = llvm::MapVector<llvm::BasicBlock *, llvm::Instruction *>;
  using PhiSet = llvm::SmallSetVector<llvm::PHINode *, 8>;
  struct Choice {
    double Cost = 0;
    /// For each block with a need, the block that has its lookup.
    llvm::SmallVector<std::pair<llvm::BasicBlock *, llvm::BasicBlock *>> Hosts;
  };

  double frequency(const llvm::BasicBlock *Block) const;
  Choice choose(llvm::Value *Root, const Needs &Uses) const;
  bool isCheaperToCarry(const PhiSet &Web, const PhiSet &Carried) const;
  PhiSet chooseCarriedPhis() const;

  const llvm::DominatorTree &DT;
  const llvm::BlockFrequencyInfo &Frequencies;
  llvm::MapVector<llvm::Value *, Needs> Wanted;
  llvm::DenseMap<std::pair<llvm::Value *, const llvm::BasicBlock *>, Bounds> Served;
};

} // namespace palloc

#endif
