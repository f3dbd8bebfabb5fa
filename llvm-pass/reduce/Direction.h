// Finds the checks that need no comparison with the lower bound.
#ifndef PALLOC_PASS_DIRECTION_H
#define PALLOC_PASS_DIRECTION_H

#include "llvm/Analysis/ScalarEvolution.h"

namespace palloc {

/// Flags the marks whose address has only ever moved up from its root.
void flagUpwardMarks(llvm::Function &F, llvm::ScalarEvolution &SE);

} // namespace palloc

#endif
