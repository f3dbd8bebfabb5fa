// Finds the code that runs while the program is being relocated, before it can reach the runtime.
#ifndef PALLOC_PASS_RESOLVERS_H
#define PALLOC_PASS_RESOLVERS_H

#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/IR/Module.h"

namespace palloc {

/// Returns the ifunc resolvers, and copies that they now call of the module's other functions.
/// The originals stay checked for their other callers, unless they cannot be copied.
llvm::SmallPtrSet<llvm::Function *, 4> isolateResolvers(llvm::Module &M);

} // namespace palloc

#endif
