// Puts off the entering of a stack variable until its address is about to be let out.
#ifndef PALLOC_PASS_LATEENTRY_H
#define PALLOC_PASS_LATEENTRY_H

#include "variables/Padding.h"
#include "variables/Registration.h"

#include "llvm/Analysis/PostDominators.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// Where the value has to be at hand: for a phi, at the end of the block that it comes from.
llvm::Instruction *placeOfUse(const llvm::Use &U);

/// Whether the variable may be in use before it moves, and takes its contents along.
bool isCopiedAsItMoves(llvm::AllocaInst &Local);

/// Fills in the needs of those that may be entered late.
void findNeeds(llvm::Function &F, llvm::MutableArrayRef<StackVariable> Variables,
               LookupAnalysis &Lookups);

/// A lookup for a phi may be made as early as its input is there. This gives the phis of a variable
/// inputs that come after its entries, which must be in place.
void pinPhiInputs(const StackVariable &Variable);

/// Where one variable is entered: before each of the sites, unless it has been already.
struct EntryPlan {
  llvm::SmallVector<llvm::Instruction *, 2> Sites;
  bool IsLate = false;
  /// If it is late, the blocks that may start with the variable entered.
  llvm::SmallPtrSet<const llvm::BasicBlock *, 8> Reached;

  bool mayBeEnteredBefore(const llvm::Instruction &I) const;
};

class LateEntryPlanner {
public:
  explicit LateEntryPlanner(llvm::Function &F);

  /// `Start` is the block where the variable begins, anew each time. The plan is not late if
  /// nothing is gained by waiting.
  EntryPlan plan(llvm::ArrayRef<llvm::Instruction *> Needs, llvm::BasicBlock &Start);

  bool isInCycle(const llvm::BasicBlock &Block) const { return InCycles.contains(&Block); }

  const llvm::DominatorTree DT;

private:
  void choose(llvm::ArrayRef<llvm::Instruction *> Needs, EntryPlan &Plan);
  llvm::Instruction *raise(llvm::Instruction *Site, bool IsNeed) const;

  const llvm::PostDominatorTree PostDT;
  llvm::SmallPtrSet<const llvm::BasicBlock *, 32> InCycles;
  const llvm::BasicBlock *Start = nullptr;
  unsigned SitesLeft = 0;
};

} // namespace palloc

#endif
