// Checks that the two ranges of a memcpy do not overlap.
#ifndef PALLOC_PASS_OVERLAPS_H
#define PALLOC_PASS_OVERLAPS_H

#include "support/Runtime.h"

namespace palloc {

/// This is for the copies whose bounds are checked by marks. The runtime sees to the others. It
/// adds blocks and calls, so it comes after the steps that reduce marks. Returns true if it did.
bool checkOverlaps(llvm::Function &F, Runtime &RT);

} // namespace palloc

#endif
