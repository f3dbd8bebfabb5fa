// Keeps loads that only the optimiser makes from being reported.
#ifndef PALLOC_PASS_SPECULATION_H
#define PALLOC_PASS_SPECULATION_H

#include "llvm/IR/Function.h"

namespace palloc {

/// LLVM takes a variable to be readable even after its death, and turns *(c ? p : q) into
/// c ? *p : *q. Each such load is checked only if its value is chosen. Call this while each mark is
/// still right before its access.
void guardSpeculatedLoads(llvm::Function &F);

} // namespace palloc

#endif
