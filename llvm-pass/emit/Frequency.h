// Estimates how much each block's speed matters.
#ifndef PALLOC_PASS_FREQUENCY_H
#define PALLOC_PASS_FREQUENCY_H

#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ProfileSummaryInfo.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// Runs of a block for each call of its function. Below the first figure it is an error path, and
/// from the second on it is hot.
constexpr double ErrorPathFrequency = 1.0 / 65536, HotFrequency = 4;

/// From these frequencies on, inline code is worth its size. A call in place of a filter takes five
/// times the instructions, and one in place of a lookup a third more.
struct InlineFrequencies {
  double Room, Filter, Lookup;
};

InlineFrequencies inlineFrequencies(const llvm::Function &F);

/// LLVM's estimate or a profile's count, raised where being wrong would cost the most.
llvm::DenseMap<const llvm::BasicBlock *, double>
weighBlocks(llvm::Function &F, const llvm::DominatorTree &DT, const llvm::LoopInfo &Loops,
            const llvm::BlockFrequencyInfo &Frequencies, const llvm::ProfileSummaryInfo &Profile);

} // namespace palloc

#endif
