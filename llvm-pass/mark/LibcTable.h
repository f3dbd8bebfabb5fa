// Finds functions in the tables of runtime/checks/libc.
#ifndef PALLOC_PASS_LIBCTABLE_H
#define PALLOC_PASS_LIBCTABLE_H

#include "llvm/IR/IRBuilder.h"

#include "checks/libc/effects.h"

#include <optional>

namespace palloc {

struct LibcRow {
  unsigned Number;
  const libc_function *Function;

  llvm::StringRef name() const { return Function->name; }
  llvm::ArrayRef<libc_effect> effects() const;
  bool isCxx() const;
  /// Whether the runtime knows the function's address without being told.
  bool isCore() const;
  bool isOfLock() const;
  /// Whether marks can do all of its checking, with no call to the runtime.
  bool isCheckedInline() const;
  bool hasEffectsOf(const LibcRow &Other) const;
};

std::optional<LibcRow> rowNamed(llvm::StringRef Symbol);

/// The row with the function's name, whatever its type.
std::optional<LibcRow> rowNamedAs(const llvm::Function &F);

/// The row of a direct call's callee, if the module leaves that to a library and the types agree.
std::optional<LibcRow> rowOf(const llvm::CallBase &Call);

/// Whether some C function of the tables has the call's type.
bool hasListedSignature(const llvm::CallBase &Call);

/// The bytes that an effect of the rules READ, WRITE, LOCK, STORE, RANGE or OVERLAP covers.
llvm::Value *effectSize(llvm::IRBuilder<> &B, const llvm::CallBase &Call, const LibcRow &Row,
                        const libc_effect &Effect);

} // namespace palloc

#endif
