// Finds pointer arithmetic of the form p + (q - r), which may lead from one object to another.
#ifndef PALLOC_PASS_DISTANCES_H
#define PALLOC_PASS_DISTANCES_H

#include "llvm/ADT/DenseMap.h"
#include "llvm/IR/Instructions.h"

namespace palloc {

/// The pointers in Start + (To - From).
struct Rebase {
  llvm::Value *Start, *To, *From;
};

/// Where the difference passes through a phi, a select or a local variable, this adds the same for
/// To and From. A difference of two pointers with one root is a length, and does not count.
llvm::DenseMap<llvm::Value *, Rebase>
findRebases(llvm::Function &F, llvm::function_ref<bool(llvm::Value *, llvm::Value *)> HaveSameRoot);

} // namespace palloc

#endif
