// Makes the pointers that `asm goto` outputs safe to compute with.
#ifndef PALLOC_PASS_ASMOUTPUTS_H
#define PALLOC_PASS_ASMOUTPUTS_H

#include "llvm/IR/Function.h"

namespace palloc {

/// LLVM's loop passes put the cast of a pointer right after its definition, even if that ends a
/// block. So each successor of an `asm goto` gets a copy of the output, for all uses to take.
void copyAsmGotoOutputs(llvm::Function &F);

} // namespace palloc

#endif
