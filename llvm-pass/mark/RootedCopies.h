// Carries a root into a callee, for a call such as f(p + i) whose argument is out of bounds.
#ifndef PALLOC_PASS_ROOTEDCOPIES_H
#define PALLOC_PASS_ROOTEDCOPIES_H

#include "support/Mark.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"

namespace palloc {

/// Only the callee can tell an overflow from a 1-based view, by what it does with the pointer. So
/// such a call goes to a copy of the callee that takes the pointer as a root and an offset. Calls
/// whose arguments are in bounds go to the original, and cost what they did.
class RootedCopies {
public:
  /// Makes the copies that these functions may need. None of them may have marks yet.
  void prepare(llvm::ArrayRef<llvm::Function *> Functions);

  /// Flags the escapes that a copy could take over. Call it before any mark has moved.
  void flagArguments(llvm::Function &F) const;

  /// Branches to a copy where a flagged escape remains. A copy that gets its first call is added to
  /// `Work`, to be instrumented like any function.
  void redirectCalls(llvm::Function &F, llvm::SmallVectorImpl<llvm::Function *> &Work);

  void eraseUnused();

private:
  struct Callee {
    /// The parameters that become roots. Their offsets follow the other parameters, in this order.
    llvm::SmallSetVector<unsigned, 4> Rooted;
    llvm::Function *Copy = nullptr;
    bool Used = false;
  };

  bool mayBeIndexed(llvm::Value *Pointer, llvm::SmallPtrSetImpl<llvm::Value *> &Seen) const;
  bool passesIndexed(llvm::CallBase &Call, unsigned Position) const;
  void redirect(llvm::CallBase &Call, llvm::ArrayRef<Mark *> Escapes, const Callee &Target);

  llvm::MapVector<llvm::Function *, Callee> Callees;
};

} // namespace palloc

#endif
