// Finds the functions of a module whose calls outdate no check.
#ifndef PALLOC_PASS_FREES_H
#define PALLOC_PASS_FREES_H

#include "llvm/IR/Module.h"

namespace palloc {

/// Tags each function that frees nothing, and synchronises with no other thread, on its way to a
/// normal return. `mayFree` then passes over its calls. LLVM's own attributes miss C++'s inline
/// functions, and all that allocates, calls libm or may abort.
void tagFunctionsThatFreeNothing(llvm::Module &M);

} // namespace palloc

#endif
