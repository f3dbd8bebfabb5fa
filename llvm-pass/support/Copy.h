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

/// `Parameters` are the function's own, followed by more that the copied body does not use yet.
inline llvm::Function *privateCopy(llvm::Function &F, llvm::StringRef Suffix,
                                   llvm::ArrayRef<llvm::Type *> Parameters) {
  using namespace llvm;
  Function *Copy =
      Function::Create(FunctionType::get(F.getReturnType(), Parameters, false),
                       GlobalValue::ExternalLinkage, F.getName() + Suffix, F.getParent());
  ValueToValueMapTy CopyOf;
  for (Argument &Parameter : F.args()) {
    CopyOf[&Parameter] = Copy->getArg(Parameter.getArgNo());
    Copy->getArg(Parameter.getArgNo())->setName(Parameter.getName());
  }
  SmallVector<ReturnInst *> Returns;
  CloneFunctionInto(Copy, &F, CopyOf, CloneFunctionChangeType::LocalChangesOnly, Returns);
  Copy->setLinkage(GlobalValue::InternalLinkage);
  return Copy;
}

} // namespace palloc

#endif
