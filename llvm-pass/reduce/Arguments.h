// Carries what callers have just checked into the internal functions that they call.
#ifndef PALLOC_PASS_ARGUMENTS_H
#define PALLOC_PASS_ARGUMENTS_H

#include "support/Addresses.h"

namespace palloc {

/// The bytes around a pointer that have passed a check, with nothing freed since.
struct Checked {
  Span Readable, Writable;
};

/// Puts callers before their callees, as far as recursion allows.
void sortCallersFirst(llvm::SmallVectorImpl<llvm::Function *> &Functions);

class CheckedArguments {
public:
  /// The module must have all its copies of functions by now.
  explicit CheckedArguments(llvm::Module &M);

  /// Whether the module has all calls of this call's callee.
  bool wants(const llvm::CallBase &Call) const { return Calls.count(Call.getCalledFunction()); }
  /// Call this at most once for each call.
  void record(const llvm::Argument &Parameter, const Checked &Passed);
  /// What holds at every call, if each has been recorded.
  std::optional<Checked> at(const llvm::Argument &Parameter) const;

private:
  struct Record {
    Checked Common;
    unsigned Calls = 0;
  };
  llvm::DenseMap<const llvm::Function *, unsigned> Calls;
  llvm::DenseMap<const llvm::Argument *, Record> Records;
};

} // namespace palloc

#endif
