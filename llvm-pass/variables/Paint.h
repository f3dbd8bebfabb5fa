// Paints a stack variable in the room table as it begins, and clears it as it dies.
#ifndef PALLOC_PASS_PAINT_H
#define PALLOC_PASS_PAINT_H

#include "support/Runtime.h"

namespace palloc {

/// The last operand of the calls that enter a variable: not zero if paintVariable takes effect.
llvm::Value *willPaint(llvm::IRBuilder<> &B, llvm::Value *Size, bool ByCall);

/// Writes the entries of the variable, of its padding and of the blank zone before it.
void paintVariable(llvm::IRBuilder<> &B, llvm::Value *Base, llvm::Value *Size, bool ByCall,
                   Runtime &RT);

/// `Base` is an integer, and its top byte may be anything.
void clearVariable(llvm::IRBuilder<> &B, llvm::Value *Base, uint64_t Size, bool ByCall,
                   Runtime &RT);

} // namespace palloc

#endif
