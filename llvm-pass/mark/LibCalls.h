// Checks calls to the functions of libc/table.def.
#ifndef PALLOC_PASS_LIBCALLS_H
#define PALLOC_PASS_LIBCALLS_H

#include "mark/Accesses.h"
#include "support/Runtime.h"

#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"

namespace palloc {

class LibCalls {
public:
  explicit LibCalls(Runtime &RT);

  /// Returns true if the callee is in the table. The call then needs no other marks.
  bool checkDirectCall(llvm::CallBase &Call, Marker &M);

  /// Tests at run time whether the callee is in the table, if its type allows that. Wrapping the
  /// functions instead would change their addresses.
  void checkIndirectCall(llvm::CallBase &Call, RootFinder &Roots);

private:
  llvm::Value *emitRuntimeCheck(llvm::IRBuilder<> &B, llvm::CallBase &Call, unsigned Row,
                                llvm::ArrayRef<llvm::Value *> ArgumentRoots);
  llvm::AllocaInst *argumentArray(llvm::Function &F, unsigned Count);

  Runtime &RT;
  llvm::StringMap<unsigned> Rows;
  llvm::StringSet<> Signatures;
  /// All checked calls of one function share this.
  llvm::AllocaInst *Array = nullptr;
};

} // namespace palloc

#endif
