// Copies a function, for some of its callers to use in its place.
#ifndef PALLOC_PASS_COPY_H
#define PALLOC_PASS_COPY_H

#include "llvm/IR/Function.h"
#include "llvm/Transforms/Utils/Cloning.h"

namespace palloc {

inline llvm::Function *privateCopy(llvm::Function &F, llvm::StringRef Suffix) {
  llvm::ValueToValueMapTy Unused;
  llvm::Function *Copy = llvm::CloneFunction(&F, Unused);
  Copy->setName(F.getName() + Suffix);
  Copy->setLinkage(llvm::GlobalValue::InternalLinkage);
  Copy->setComdat(nullptr);
  return Copy;
}

} // namespace palloc

#endif
