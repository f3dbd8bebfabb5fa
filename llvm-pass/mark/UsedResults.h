// Lets a function that returns p + i judge that pointer, where the caller is sure to use it.
#ifndef PALLOC_PASS_USEDRESULTS_H
#define PALLOC_PASS_USEDRESULTS_H

#include "llvm/IR/Function.h"

namespace palloc {

/// In `*at(table, i)` the result is as good as a reference, so it is declared one. If the function
/// has other callers, such calls go to a copy, which is added to `Functions`.
void declareUsedResults(llvm::SmallVectorImpl<llvm::Function *> &Functions);

} // namespace palloc

#endif
