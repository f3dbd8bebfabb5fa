// Drops checks that another check covers.
#ifndef PALLOC_PASS_REDUNDANCY_H
#define PALLOC_PASS_REDUNDANCY_H

#include "reduce/Arguments.h"
#include "support/Remarks.h"

#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// An access is covered by a wider one on every path to it, or by the allocation itself, if nothing
/// in between may free. An escape is covered by any sure use of the bytes around it. Where a read
/// may run past its object, `ReadsCoverWrites` has to be false. With `Arguments`, the paths start
/// in the function's callers.
void dropCoveredMarks(llvm::Function &F, llvm::ScalarEvolution &SE, llvm::DominatorTree &DT,
                      const llvm::TargetLibraryInfo &Library, bool ReadsCoverWrites,
                      CheckedArguments *Arguments, Remarks &Tally);

} // namespace palloc

#endif
