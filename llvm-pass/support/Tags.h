// The names that one step leaves in the IR for a later one.
#ifndef PALLOC_PASS_TAGS_H
#define PALLOC_PASS_TAGS_H

#include "llvm/IR/Function.h"
#include "llvm/IR/InstrTypes.h"

namespace palloc {

/// On a function or a module from PreparePass until InstrumentPass. Only what carries it is
/// instrumented, so a link-time pipeline touches neither checked nor unchecked code.
constexpr llvm::StringLiteral PendingTag = "palloc-pending";
/// On a function that InstrumentPass has finished, and on a global that it must leave alone.
constexpr llvm::StringLiteral DoneTag = "palloc-done";

/// Metadata on a load that the source makes at a variable index, whatever unrolling makes of it,
/// and on a call that it passes the address of an array's element.
constexpr llvm::StringLiteral IndexedTag = "palloc.indexed";

/// Metadata on the end of a variable's lifetime that other pointers may outlive. It is like a free.
constexpr llvm::StringLiteral ScopeEndTag = "palloc.scope_end";

/// On a function, during InstrumentPass: a call of it that returns normally has freed nothing.
constexpr llvm::StringLiteral FreesNothingTag = "palloc-frees-nothing";

/// On a global, until InstrumentPass ends: it may be poisoned for having a dynamic initialiser.
constexpr llvm::StringLiteral LateGlobalTag = "palloc-late";

/// On a module at the harden level whose source loads no vector: the vectorisers made all it has.
constexpr llvm::StringLiteral ScalarSourceTag = "palloc-scalar-source";

/// On a libc call: for each argument, its offset in its field and the field's descriptor or null.
constexpr llvm::StringLiteral FieldBundleTag = "palloc.fields";

/// On an argument of a call to the runtime that only tells where an access starts. Its root is
/// passed too, if it matters.
constexpr llvm::StringLiteral NoRootTag = "palloc-no-root";

/// What a failed field check calls, with the address and the size first and the kind last. The
/// runtime looks none of its pointers up.
constexpr llvm::StringLiteral FieldFailureName = "palloc.field_failed";

inline bool isFieldFailure(const llvm::CallBase &Call) {
  return Call.getCalledFunction() && Call.getCalledFunction()->getName() == FieldFailureName;
}

} // namespace palloc

#endif
