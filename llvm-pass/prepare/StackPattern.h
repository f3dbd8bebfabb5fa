// Fills stack arrays with a pattern, so that a missing terminator is not made up for by luck.
#ifndef PALLOC_PASS_STACKPATTERN_H
#define PALLOC_PASS_STACKPATTERN_H

#include "llvm/IR/Module.h"

namespace palloc {

/// Fills each variable that is or has an array, whenever its scope starts. This goes before the
/// optimiser, which drops a fill that the program is sure to overwrite.
void fillStackArrays(llvm::Module &M);

} // namespace palloc

#endif
