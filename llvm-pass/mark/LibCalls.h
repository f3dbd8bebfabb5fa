// Checks calls to the functions in the tables of runtime/checks/libc.
#ifndef PALLOC_PASS_LIBCALLS_H
#define PALLOC_PASS_LIBCALLS_H

#include "mark/Accesses.h"
#include "support/Runtime.h"

namespace palloc {

struct LibcRow;

class LibCalls {
public:
  /// Tells the runtime which of the tables' functions the module takes the addresses of, and which
  /// it defines for itself.
  LibCalls(llvm::Module &M, Runtime &RT);

  /// Returns true if the call needs no other marks.
  bool checkDirectCall(llvm::CallBase &Call, Marker &M);

  /// Tests at run time whether the callee is in a table, if its type allows that. Wrapping the
  /// functions instead would change their addresses.
  void checkIndirectCall(llvm::CallBase &Call, Marker &M);

private:
  void checkInRuntime(llvm::CallBase &Call, const LibcRow &Row, Marker &M);
  llvm::Value *emitRuntimeCheck(llvm::IRBuilder<> &B, llvm::CallBase &Call, unsigned Row,
                                bool Prints, llvm::ArrayRef<llvm::Value *> ArgumentRoots);
  llvm::AllocaInst *argumentArray(llvm::Function &F, unsigned Count);

  Runtime &RT;
  /// All checked calls of one function share this.
  llvm::AllocaInst *Array = nullptr;
  /// The latest direct call whose callee now comes from the runtime.
  llvm::CallBase *Detoured = nullptr;
  llvm::DenseMap<llvm::Function *, unsigned> IndirectCalls;
};

} // namespace palloc

#endif
