// Replaces the checks inside a loop with one before it.
#ifndef PALLOC_PASS_LOOPS_H
#define PALLOC_PASS_LOOPS_H

#include "support/Remarks.h"
#include "support/Runtime.h"

#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// Probes every address that an innermost loop could reach. If a probe fails, a copy of the loop
/// with all its checks runs instead, so an access that is guarded, or cut off by an early exit, is
/// never reported, and a bad one is reported in its own iteration.
///
/// Leaves the analyses that it is given out of date.
void hoistLoopMarks(llvm::ScalarEvolution &SE, llvm::DominatorTree &DT, llvm::LoopInfo &Loops,
                    llvm::AAResults &Aliases, Runtime &RT, Remarks &Tally);

} // namespace palloc

#endif
