// Estimates how much each block's speed matters.
#include "emit/Frequency.h"

#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/IR/Instructions.h"

using namespace llvm;

namespace palloc {

/// LLVM shares an interpreter's time evenly among its opcodes, but a few of them take most of it.
/// So each case of a dispatch in a loop counts as running at least this often.
static constexpr double CaseFrequency = 1;

InlineFrequencies inlineFrequencies(const Function &F) {
  // LLVM halves its estimate at each branch, which makes far too little of a deeply nested path.
  return F.hasOptSize() ? InlineFrequencies{1.0 / 16, 1.0 / 16, HotFrequency}
                        : InlineFrequencies{1.0 / 4096, 1.0 / 256, 1.0 / 4};
}

DenseMap<const BasicBlock *, double> weighBlocks(Function &F, const DominatorTree &DT,
                                                 const LoopInfo &Loops,
                                                 const BlockFrequencyInfo &Frequencies,
                                                 const ProfileSummaryInfo &Profile) {
  auto Raw = [&](const BasicBlock *Block) {
    return double(Frequencies.getBlockFreq(Block).getFrequency());
  };
  // For each block, the first block of the outermost such case that it is in.
  DenseMap<const BasicBlock *, const BasicBlock *> Cases;
  DenseMap<const BasicBlock *, double> Weights;
  // A profile also calls a function cold if all its hot calls were inlined.
  bool SeldomCalled = F.hasMinSize() || (F.hasFnAttribute(Attribute::Cold) && !F.hasProfileData());
  // Another input may often take a path that the profiled one never took, above all in a hot place.
  bool HasHotBlock = any_of(F, [&](const BasicBlock &Block) {
    return Profile.isHotCount(Frequencies.getBlockProfileCount(&Block).value_or(0));
  });
  double LeastProfiled = HasHotBlock ? inlineFrequencies(F).Lookup : ErrorPathFrequency;
  for (const DomTreeNode *Node : depth_first(DT.getRootNode())) {
    const BasicBlock *Block = Node->getBlock();
    double Weight = Raw(Block) / Raw(&F.getEntryBlock());
    if (const Loop *L = Loops.getLoopFor(Block)) {
      // However unlikely a loop is to be reached, it may run for long once it is.
      Weight = std::max(Weight, HotFrequency * Raw(Block) / Raw(L->getHeader()));
      const BasicBlock *Above = Node->getIDom()->getBlock(), *Case = Cases.lookup(Above);
      if (!Case && L->contains(Above) && isa<SwitchInst, IndirectBrInst>(Above->getTerminator()) &&
          is_contained(predecessors(Block), Above))
        Case = Block;
      if (Case) {
        Cases[Block] = Case;
        Weight = std::max(Weight, CaseFrequency * std::min(Raw(Block) / Raw(Case), 1.0));
      }
    } else if (SeldomCalled) {
      Weight = 0;
    }
    if (auto Count = Frequencies.getBlockProfileCount(Block))
      Weight = std::max(Weight, Profile.isHotCount(*Count) ? HotFrequency : LeastProfiled);
    Weights[Block] = Weight;
  }
  return Weights;
}

} // namespace palloc
