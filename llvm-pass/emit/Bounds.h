// Decides where each root's bounds are looked up.
#ifndef PALLOC_PASS_BOUNDS_H
#define PALLOC_PASS_BOUNDS_H

#include "emit/Placement.h"
#include "support/Runtime.h"

#include "llvm/ADT/SetVector.h"

namespace palloc {

/// Bounds hold the address of the object's end, not its value, so no call or free outdates them.
/// One lookup therefore serves all the code that it dominates.
class BoundsPlanner {
public:
  struct Lookup {
    llvm::Value *Root;
    Bounds Placeholders; ///< two instructions, for Emit.cpp to replace
  };

  explicit BoundsPlanner(const Placer &Places) : Places(Places) {}

  /// Calls for one block must come in the block's order.
  void need(llvm::Value *Root, llvm::Instruction *At);

  /// Inserts placeholders at the points that run least often. Adds no blocks.
  llvm::SmallVector<Lookup> place();

  Bounds boundsAt(llvm::Value *Root, const llvm::BasicBlock *Block) const {
    return Served.lookup({Root, Block});
  }

private:
  using PhiSet = llvm::SmallSetVector<llvm::PHINode *, 8>;

  bool isCheaperToCarry(const PhiSet &Web, const PhiSet &Carried) const;
  PhiSet chooseCarriedPhis() const;

  const Placer &Places;
  llvm::MapVector<llvm::Value *, Needs> Wanted;
  llvm::DenseMap<std::pair<llvm::Value *, const llvm::BasicBlock *>, Bounds> Served;
};

} // namespace palloc

#endif
