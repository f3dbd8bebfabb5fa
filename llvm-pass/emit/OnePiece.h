// Replaces marks with code that adds no blocks.
#ifndef PALLOC_PASS_ONEPIECE_H
#define PALLOC_PASS_ONEPIECE_H

#include "support/Descriptors.h"
#include "support/Runtime.h"

namespace palloc {

/// Gives each mark one piece of assembly, or one call. With new blocks, unoptimised code would
/// spill every temporary to a stack slot of its own, and deep recursion would run out of stack.
void emitInOnePiece(llvm::Function &F, Runtime &RT, Descriptors &Names);

} // namespace palloc

#endif
