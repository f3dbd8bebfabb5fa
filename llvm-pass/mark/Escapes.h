// Gives escapes the operands that the runtime tells their sorts apart by.
#ifndef PALLOC_PASS_ESCAPES_H
#define PALLOC_PASS_ESCAPES_H

#include "support/Mark.h"

namespace palloc {

/// Call this once no step drops or hoists marks any more.
void encodeEscapes(llvm::Function &F);

/// A probe that fails whenever the escape's filter would.
Mark *probeForEscape(llvm::IRBuilder<> &B, Mark &Escape);

} // namespace palloc

#endif
