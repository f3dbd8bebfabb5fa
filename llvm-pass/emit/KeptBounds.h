// Lets the loops of unoptimised code keep their roots' bounds in the frame.
#ifndef PALLOC_PASS_KEPTBOUNDS_H
#define PALLOC_PASS_KEPTBOUNDS_H

#include "support/Mark.h"

namespace palloc {

/// Two locals: the root that was last looked up, and its Bounds.
struct KeptBounds {
  llvm::AllocaInst *Root = nullptr, *Limits = nullptr;
};

/// Gives locals to those marks whose root is likely to be the same in the next round of their loop.
/// The bounds in them pass nothing as the loop starts.
llvm::DenseMap<Mark *, KeptBounds> keepBoundsInLoops(llvm::Function &F,
                                                     llvm::ArrayRef<Mark *> Marks);

} // namespace palloc

#endif
