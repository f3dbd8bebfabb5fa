// Finds the variables that hold an annotated container's elements.
#ifndef PALLOC_PASS_ANNOTATED_H
#define PALLOC_PASS_ANNOTATED_H

#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/IR/Module.h"

namespace palloc {

/// The stack variables and globals whose addresses this module passes on to an annotation as its
/// storage. A container on the heap adds none, so its users pay nothing. `OrPoisoned` adds those
/// that it passes on to be poisoned.
llvm::SmallPtrSet<const llvm::Value *, 8> findAnnotatedVariables(llvm::Module &M,
                                                                 bool OrPoisoned = false);

} // namespace palloc

#endif
