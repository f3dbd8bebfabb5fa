// Decides where to compute a value that several filters need.
#include "emit/Placement.h"

using namespace llvm;

namespace palloc {

/// A single host moves up only for a real gain, since its results then take registers for longer.
static constexpr double HoistingThreshold = 1.1;

/// Works from the leaves of the dominator tree up to the last of `After`.
Placement Placer::place(ArrayRef<const Value *> After, const Needs &Uses,
                        double SharingThreshold) const {
  const DomTreeNode *Top = DT.getRootNode();
  for (const Value *Each : After) {
    auto *Definition = dyn_cast<Instruction>(Each);
    const BasicBlock *Block = Definition ? Definition->getParent() : dyn_cast<BasicBlock>(Each);
    if (Block && DT.getNode(Block)->getLevel() > Top->getLevel())
      Top = DT.getNode(Block);
  }
  struct Subtree {
    double Cost = 0;
    unsigned Hosts = 0;
    BasicBlock *Host = nullptr;
  };
  DenseMap<const DomTreeNode *, Subtree> Subtrees;
  SmallVector<const DomTreeNode *> Nodes;
  for (auto &[Block, At] : Uses)
    for (const DomTreeNode *Node = DT.getNode(Block); Subtrees.try_emplace(Node).second;
         Node = Node->getIDom()) {
      Nodes.push_back(Node);
      if (Node == Top)
        break;
    }
  llvm::sort(Nodes, [](auto *A, auto *B) { return A->getLevel() > B->getLevel(); });

  for (const DomTreeNode *Node : Nodes) {
    Subtree &Here = Subtrees[Node];
    BasicBlock *Block = Node->getBlock();
    double Threshold = Here.Hosts > 1 ? SharingThreshold : HoistingThreshold;
    bool CanHost = !is_contained(After, Block->getTerminator());
    if (Uses.count(Block) || (CanHost && Here.Cost > Threshold * frequency(Block)))
      Here = {frequency(Block), 1, Block};
    if (Node != Top) {
      Subtree &Parent = Subtrees[Node->getIDom()];
      Parent.Cost += Here.Cost;
      Parent.Hosts += Here.Hosts;
    }
  }
  for (const DomTreeNode *Node : reverse(Nodes))
    if (BasicBlock *Above = Node == Top ? nullptr : Subtrees[Node->getIDom()].Host)
      Subtrees[Node].Host = Above;

  Placement Result;
  Result.Cost = Subtrees[Top].Cost;
  for (auto &[Block, At] : Uses) {
    BasicBlock *Host = Subtrees[DT.getNode(Block)].Host;
    Result.Hosts[Block] = Uses.count(Host) ? Uses.lookup(Host) : Host->getTerminator();
  }
  return Result;
}

} // namespace palloc
