// Lets the runtime stand in for the allocation functions that checked code calls.
#ifndef PALLOC_PASS_ALLOCATIONS_H
#define PALLOC_PASS_ALLOCATIONS_H

#include "support/Runtime.h"

namespace palloc {

/// Runs before the optimiser, which may inline a replaced operator and leave no trace of it.
void recordReplacedOperators(llvm::Module &M);

/// Runs once the functions' marks are final, and before they are emitted.
void redirectAllocations(llvm::Module &M, llvm::ArrayRef<llvm::Function *> Functions, Runtime &RT);

} // namespace palloc

#endif
