// Lets filters share one reading of a root's room, for as long as nothing may be freed.
#ifndef PALLOC_PASS_READINGS_H
#define PALLOC_PASS_READINGS_H

#include "emit/Forms.h"
#include "emit/Placement.h"

namespace palloc {

/// The reading of each filter that does not take one for itself.
using Readings = llvm::DenseMap<const Filter *, llvm::Value *>;

/// Inserts the readings where they run least often. Adds no blocks.
Readings shareRoomReadings(llvm::Function &F, llvm::ArrayRef<Filter> Filters, const Placer &Places);

} // namespace palloc

#endif
