// Writes the filter that reads the room table.
#ifndef PALLOC_PASS_ROOMFILTER_H
#define PALLOC_PASS_ROOMFILTER_H

#include "emit/Forms.h"

namespace palloc {

/// Leaves B where the slow path goes, as branchToCold does. `Reading` may be null.
void filterByRoom(llvm::IRBuilder<> &B, const Filter &T, llvm::Value *Reading, Runtime &RT);

/// A reading that any filter of this root can use, if it reaches nothing below the root.
llvm::Value *readRoom(llvm::IRBuilder<> &B, llvm::Value *Root);

} // namespace palloc

#endif
