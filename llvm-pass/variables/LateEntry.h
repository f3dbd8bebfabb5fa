// Puts off the entering of a stack variable until its address is about to be let out.
#ifndef PALLOC_PASS_LATEENTRY_H
#define PALLOC_PASS_LATEENTRY_H

#include "variables/Registration.h"

#include "llvm/Analysis/PostDominators.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// The uses of a variable, and of addresses computed from it, other than for more arithmetic.
llvm::SmallVector<llvm::Use *> finalUses(llvm::Value &Variable);

/// Where the value has to be at hand: for a phi, at the end of the block that it comes from.
llvm::Instruction *placeOfUse(const llvm::Use &U);

/// False if the use looks nothing up and keeps no trace of the address, so that the variable can be
/// entered after it, and can even move.
bool needsEntry(llvm::Use &U, llvm::AllocaInst &Local, LookupAnalysis &Lookups);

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
