// Spares a variable its entry, and a small callee its checks, where the one plainly fits the other.
#ifndef PALLOC_PASS_SIZEDCOPIES_H
#define PALLOC_PASS_SIZEDCOPIES_H

#include "llvm/IR/Module.h"

namespace palloc {

/// Sends a call such as read_number(text, &number) to a copy of the callee that is only ever given
/// such variables, so that Extents can settle its accesses. Adds the copies to `Functions`.
void copyForVariables(llvm::Module &M, llvm::SmallVectorImpl<llvm::Function *> &Functions);

} // namespace palloc

#endif
