// Writes the filter that reads the room table.
#ifndef PALLOC_PASS_ROOMFILTER_H
#define PALLOC_PASS_ROOMFILTER_H

#include "emit/Forms.h"

namespace palloc {

/// Leaves B where the slow path goes, as branchToCold does.
void filterByRoom(llvm::IRBuilder<> &B, const Filter &T, Runtime &RT);

} // namespace palloc

#endif
