// The constant data that lets a report name a stack or global variable.
#ifndef PALLOC_PASS_DESCRIPTORS_H
#define PALLOC_PASS_DESCRIPTORS_H

#include "llvm/ADT/DenseMap.h"
#include "llvm/IR/Module.h"

namespace palloc {

class Descriptors {
public:
  explicit Descriptors(llvm::Module &M) : M(M) {}

  /// A palloc_variable for an alloca, a by-value parameter or a global. Equal ones are shared.
  llvm::Constant *describe(llvm::Value *Variable, uint64_t Size);

private:
  llvm::Module &M;
  llvm::DenseMap<llvm::Constant *, llvm::GlobalVariable *> ByContents;
};

} // namespace palloc

#endif
