// Gives calls of printf and its kin back the form that _FORTIFY_SOURCE has with other compilers.
#ifndef PALLOC_PASS_FORTIFIED_H
#define PALLOC_PASS_FORTIFIED_H

#include "llvm/IR/Module.h"

namespace palloc {

/// From 2.40 on, glibc gives clang variadic wrappers that call __vprintf_chk and the like. An
/// argument in a va_list has lost its root and its field, so this inlines each wrapper, and has it
/// call __printf_chk with the arguments themselves.
void inlineFortifiedPrinters(llvm::Module &M);

} // namespace palloc

#endif
