// Sizes that are known at compile time, and the checks that they settle.
#ifndef PALLOC_PASS_EXTENTS_H
#define PALLOC_PASS_EXTENTS_H

#include "support/Remarks.h"

#include "llvm/Analysis/ScalarEvolution.h"

namespace palloc {

/// A stack or global variable whose size needs no lookup.
struct KnownVariable {
  uint64_t Size;
  /// False if the definition that the program ends up with may be larger. An access beyond Size
  /// is then for the runtime to judge.
  bool Exact;
};

std::optional<KnownVariable> knownVariable(llvm::Value *Root, const llvm::DataLayout &DL);

/// The size in bytes of an alloca that is not scalable. A constant, unless it is a VLA or the like.
llvm::Value *allocationSize(llvm::IRBuilder<> &B, llvm::AllocaInst &Local);

/// The thread-local variable whose address V is, or else V.
llvm::Value *stripThreadLocal(llvm::Value *V);

/// Whether every use of the function is a direct call in this module.
bool hasOnlyVisibleCalls(const llvm::Function &F);

/// How many bytes are valid at a pointer for as long as a function can hold it.
class Extents {
public:
  /// Follows variables into the functions whose callers are all in the module.
  explicit Extents(llvm::Module &M);

  uint64_t extentOf(llvm::Value *Pointer, unsigned Depth = 0) const;

  /// A size says nothing of poison. So in a module that poisons memory, each access to a variable
  /// gets a second mark, which looks up its address. So does each access to an annotated container.
  void addPoisonChecks(llvm::Function &F) const;

  bool cannotFail(const Mark &M, llvm::ScalarEvolution &SE) const;

  /// Erases the marks that cannot fail.
  void settle(llvm::Function &F, llvm::ScalarEvolution &SE, Remarks &Tally) const;

  /// The part of that which needs no analysis, for unoptimised code.
  void settleConstantOffsets(llvm::Function &F, Remarks &Tally) const;

private:
  bool isAnnotated(llvm::Value *Pointer) const;
  uint64_t extentToPass(llvm::Value *Pointer) const;

  const llvm::DataLayout &DL;
  llvm::SmallPtrSet<const llvm::Value *, 8> Annotated;
  llvm::DenseMap<const llvm::Value *, uint64_t> Parameters;
};

} // namespace palloc

#endif
