// Drops checks that another check covers, and brings together those that can share a comparison.
#ifndef PALLOC_PASS_REDUNDANCY_H
#define PALLOC_PASS_REDUNDANCY_H

#include "support/Remarks.h"

#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// An access is covered by a wider one on every path to it, or by the allocation itself, if nothing
/// in between may free. An escape is covered by any sure use of the bytes around it. Where a read
/// may run past its object, `ReadsCoverWrites` has to be false.
void dropCoveredMarks(llvm::Function &F, llvm::ScalarEvolution &SE, llvm::DominatorTree &DT,
                      const llvm::TargetLibraryInfo &Library, bool ReadsCoverWrites,
                      Remarks &Tally);

/// Moves each mark up behind an earlier one at a constant distance, if its access is sure to follow
/// that one. Emit.cpp gives such a run one comparison.
void gatherNearbyMarks(llvm::Function &F, llvm::ScalarEvolution &SE);

} // namespace palloc

#endif
