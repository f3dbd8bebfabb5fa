// Keeps a variadic function's arguments from being taken for a dead variable.
#ifndef PALLOC_PASS_VARIADIC_H
#define PALLOC_PASS_VARIADIC_H

#include "llvm/IR/Function.h"

namespace palloc {

/// The arguments lie on the stack and have no entry, so a lookup finds whatever was there before.
/// Call this before the optimiser, while the types still show what va_arg does.
void exemptVariadicArguments(llvm::Function &F);

} // namespace palloc

#endif
