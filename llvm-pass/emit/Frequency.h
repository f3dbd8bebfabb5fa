// Estimates how much each block's speed matters.
#ifndef PALLOC_PASS_FREQUENCY_H
#define PALLOC_PASS_FREQUENCY_H

#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// Runs of a block for each call of its function. Below the first figure it is an error path. Below
/// the second, a stub that takes about twice as long as a lookup and a filter is worth the fifth of
/// the code that it needs. From the third on it is hot.
constexpr double ErrorPathFrequency = 1.0 / 65536, InlineFrequency = 1.0 / 16, HotFrequency = 4;

/// LLVM's estimate or a profile's count, raised where being wrong would cost the most.
llvm::DenseMap<const llvm::BasicBlock *, double>
weighBlocks(llvm::Function &F, const llvm::DominatorTree &DT, const llvm::LoopInfo &Loops,
            const llvm::BlockFrequencyInfo &Frequencies);

} // namespace palloc

#endif
