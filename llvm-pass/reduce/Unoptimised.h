// Drops needless checks from code that keeps every variable in memory.
#ifndef PALLOC_PASS_UNOPTIMISED_H
#define PALLOC_PASS_UNOPTIMISED_H

#include "reduce/Extents.h"

#include "llvm/Analysis/TargetLibraryInfo.h"

namespace palloc {

/// At -O0 each use of a variable is a new load, so no two checks look alike. This tries the
/// reductions on a throwaway copy whose variables are in registers, and drops the same marks here.
/// The function's own variables stay where a debugger expects them.
void reduceUnoptimised(llvm::Function &F, const Extents &Sizes, llvm::TargetLibraryInfo &Library,
                       bool ReadsCoverWrites, Remarks &Tally);

/// Joins blocks that only follow each other, as those of `do { } while (0)` do. Each costs a jump,
/// and a spill of all that is live.
void dropIdleJumps(llvm::Function &F);

/// At each call, the register allocator for such code goes through all values of the block so far.
void splitLongBlocks(llvm::Function &F);

} // namespace palloc

#endif
