// Sends the checks of the commonest string functions to entry points of their own.
#ifndef PALLOC_PASS_DIRECTENTRIES_H
#define PALLOC_PASS_DIRECTENTRIES_H

#include "mark/LibcTable.h"
#include "support/Runtime.h"

namespace palloc {

/// Returns false if the call has none. `Roots` has null for each argument that needs no bounds.
bool checkByDirectEntry(llvm::IRBuilder<> &B, llvm::CallBase &Call, const LibcRow &Row,
                        llvm::ArrayRef<llvm::Value *> Roots, Runtime &RT);

/// Checks one buffer of memcmp or its kin. Unlike a mark, this tells the runtime whose check it is.
void checkComparedBuffer(llvm::IRBuilder<> &B, llvm::CallBase &Call, const LibcRow &Row,
                         unsigned Position, llvm::Value *Root, Runtime &RT);

} // namespace palloc

#endif
