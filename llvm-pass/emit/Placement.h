// Decides where to compute a value that several filters need.
#ifndef PALLOC_PASS_PLACEMENT_H
#define PALLOC_PASS_PLACEMENT_H

#include "llvm/ADT/MapVector.h"
#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// For each block that needs the value, the first instruction there that does.
using Needs = llvm::MapVector<llvm::BasicBlock *, llvm::Instruction *>;

struct Placement {
  /// The sum of the hosts' frequencies.
  double Cost = 0;
  /// For each block with a need, the instruction that the value is computed before.
  llvm::MapVector<llvm::BasicBlock *, llvm::Instruction *> Hosts;
};

class Placer {
public:
  Placer(const llvm::DominatorTree &DT, const llvm::BlockFrequencyInfo &Frequencies)
      : DT(DT), Frequencies(Frequencies) {}

  /// Finds the cheapest set of points that dominate all the needs, and come after each of `After`.
  /// Those are blocks, which stand for their starts, or other values. Several hosts become one in
  /// their dominator if together they run `SharingThreshold` times as often as it does.
  Placement place(llvm::ArrayRef<const llvm::Value *> After, const Needs &Uses,
                  double SharingThreshold) const;

private:
  double frequency(const llvm::BasicBlock *Block) const {
    return double(Frequencies.getBlockFreq(Block).getFrequency());
  }

  const llvm::DominatorTree &DT;
  const llvm::BlockFrequencyInfo &Frequencies;
};

} // namespace palloc

#endif
