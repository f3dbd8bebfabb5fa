// Brings together the checks that can share a comparison.
#ifndef PALLOC_PASS_GATHER_H
#define PALLOC_PASS_GATHER_H

#include "llvm/Analysis/ScalarEvolution.h"

namespace palloc {

/// Moves each mark up behind an earlier one at a constant distance, if its access is sure to follow
/// that one. Such a run gets one comparison. Returns whether a mark has moved past a branch, so
/// that it may now cover marks on the ways around.
bool gatherNearbyMarks(llvm::Function &F, llvm::ScalarEvolution &SE);

} // namespace palloc

#endif
