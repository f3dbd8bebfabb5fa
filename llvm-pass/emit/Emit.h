// Replaces marks with lookups, inline filters and calls to the slow path.
#ifndef PALLOC_PASS_EMIT_H
#define PALLOC_PASS_EMIT_H

#include "support/Descriptors.h"
#include "support/Runtime.h"

#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ProfileSummaryInfo.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// Gives each mark one call and adds no blocks. Unoptimised code would otherwise spill every
/// temporary to a stack slot of its own, and deep recursion would run out of stack.
void emitCalls(llvm::Function &F, bool ByQueries, Runtime &RT, Descriptors &Names);

/// Leaves the analyses out of date.
void emitInline(llvm::Function &F, const llvm::DominatorTree &DT, const llvm::LoopInfo &Loops,
                const llvm::BlockFrequencyInfo &Frequencies,
                const llvm::ProfileSummaryInfo &Profile, Runtime &RT, Descriptors &Names);

} // namespace palloc

#endif
