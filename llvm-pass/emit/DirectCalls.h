// Lets the library calls that have been checked go past the runtime's interposer.
#ifndef PALLOC_PASS_DIRECTCALLS_H
#define PALLOC_PASS_DIRECTCALLS_H

#include "llvm/IR/Function.h"

namespace palloc {

/// The last thing to do to a checked function.
void callPastInterposer(llvm::Function &F);

} // namespace palloc

#endif
