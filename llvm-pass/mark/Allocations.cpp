// Sends a function's calls to the allocator through the runtime.
#include "mark/Allocations.h"

namespace palloc {

void redirectAllocations(llvm::Function &, Runtime &) {}

} // namespace palloc
