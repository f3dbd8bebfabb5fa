// Copies a function, for some of its callers to use in its place.
#ifndef PALLOC_PASS_COPY_H
#define PALLOC_PASS_COPY_H

#include "llvm/IR/Function.h"

namespace palloc {

enum class CopyKind { SameParameters, MoreParameters };

/// Whether the program still assembles, and does the same, with a second copy of the instruction.
bool canRepeat(const llvm::Instruction &I);

/// Whether the module has the function's final body, and a second one would compile and do the
/// same.
bool canCopy(const llvm::Function &F, CopyKind Kind);

/// Whether the loader may bind calls of a shared library's function to another module's, which need
/// not be alike.
inline bool mayBePreempted(const llvm::Function &F) {
  return F.hasExternalLinkage() && !F.isDSOLocal();
}

llvm::Function *privateCopy(llvm::Function &F, llvm::StringRef Suffix);

/// `Parameters` are the function's own, followed by more that the copied body does not use yet.
llvm::Function *privateCopy(llvm::Function &F, llvm::StringRef Suffix,
                            llvm::ArrayRef<llvm::Type *> Parameters);

} // namespace palloc

#endif
