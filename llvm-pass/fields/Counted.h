// Holds an index into a flexible array to the count that its counted_by names.
#ifndef PALLOC_PASS_COUNTED_H
#define PALLOC_PASS_COUNTED_H

#include "fields/FieldBounds.h"

namespace palloc {

/// The count is read at each access that names the array. A pointer that the program keeps has no
/// such bounds: it may be older than the count's value.
void checkCountedArrays(llvm::Function &F, const Sources &Starts, FieldDescriptors &Names);

} // namespace palloc

#endif
