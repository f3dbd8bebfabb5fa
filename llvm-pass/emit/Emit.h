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

/// Leaves the analyses out of date.
void emitInline(llvm::Function &F, const llvm::DominatorTree &DT, const llvm::LoopInfo &Loops,
                const llvm::BlockFrequencyInfo &Frequencies,
                const llvm::ProfileSummaryInfo &Profile, Runtime &RT, Descriptors &Names);

} // namespace palloc

#endif
