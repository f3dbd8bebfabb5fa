// Sends a function's calls to the allocator through the runtime.
#ifndef PALLOC_PASS_ALLOCATIONS_H
#define PALLOC_PASS_ALLOCATIONS_H

#include "support/Runtime.h"

namespace palloc {

/// Runs on each checked function once its marks are final, and before they are emitted.
void redirectAllocations(llvm::Function &F, Runtime &RT);

} // namespace palloc

#endif
