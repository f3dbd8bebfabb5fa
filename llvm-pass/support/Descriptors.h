// The constant data that lets a report name a stack or global variable.
#ifndef PALLOC_PASS_DESCRIPTORS_H
#define PALLOC_PASS_DESCRIPTORS_H

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"

namespace palloc {

class Descriptors {
public:
  explicit Descriptors(llvm::Module &M) : M(M) {}

  /// A palloc_variable for an alloca, a by-value parameter or a global. Equal ones are shared.
  llvm::Constant *describe(llvm::Value *Variable, uint64_t Size);

  /// Notes a local that AddressSanitizer would have in its frame, where only an access before the
  /// lowest is called an underflow. Call it before any local of that function is described.
  void addToFrame(const llvm::AllocaInst &Local);

private:
  uint64_t flagsOf(const llvm::Value *Variable) const;

  llvm::Module &M;
  llvm::DenseMap<llvm::Constant *, llvm::GlobalVariable *> ByContents;
  llvm::DenseMap<const llvm::Function *, const llvm::AllocaInst *> Lowest;
  llvm::DenseSet<const llvm::AllocaInst *> InFrame;
};

} // namespace palloc

#endif
