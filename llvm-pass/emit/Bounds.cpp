// Decides where each root's bounds are looked up.
#include "emit/Bounds.h"

using namespace llvm;

namespace palloc {

/// Several lookups become one in their dominator if together they run this often, relative to it.
/// Below 1, because one lookup is less code.
static constexpr double SharingThreshold = 0.5;
/// A single lookup moves up only for a real gain, since its results then take registers for longer.
static constexpr double HoistingThreshold = 1.1;
/// Carrying bounds through phis takes registers too.
static constexpr double CarryingPenalty = 2;

void BoundsPlanner::need(Value *Root, Instruction *At) {
  Wanted[Root].insert({At->getParent(), At});
}

double BoundsPlanner::frequency(const BasicBlock *Block) const {
  return double(Frequencies.getBlockFreq(Block).getFrequency());
}

/// Finds the cheapest set of blocks that dominate all the uses, from the leaves of the dominator
/// tree up to the root's definition.
BoundsPlanner::Choice BoundsPlanner::choose(Value *Root, const Needs &Uses) const {
  auto *Definition = dyn_cast<Instruction>(Root);
  const DomTreeNode *Top = Definition ? DT.getNode(Definition->getParent()) : DT.getRootNode();
  struct Subtree {
    double Cost = 0;
    unsigned Lookups = 0;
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
    double Threshold = Here.Lookups > 1 ? SharingThreshold : HoistingThreshold;
    bool CanHost = Block->getTerminator() != Definition;
    if (Uses.count(Block) || (CanHost && Here.Cost > Threshold * frequency(Block)))
      Here = {frequency(Block), 1, Block};
    if (Node != Top) {
      Subtree &Parent = Subtrees[Node->getIDom()];
      Parent.Cost += Here.Cost;
      Parent.Lookups += Here.Lookups;
    }
  }
  for (const DomTreeNode *Node : reverse(Nodes))
    if (BasicBlock *Above = Node == Top ? nullptr : Subtrees[Node->getIDom()].Host)
      Subtrees[Node].Host = Above;

  Choice Result;
  Result.Cost = Subtrees[Top].Cost;
  for (auto &[Block, At] : Uses)
    Result.Hosts.push_back({Block, Subtrees[DT.getNode(Block)].Host});
  return Result;
}

bool BoundsPlanner::isCheaperToCarry(const PhiSet &Web, const PhiSet &Carried) const {
  double AtPhis = 0, AtInputs = 0;
  MapVector<Value *, Needs> Inputs;
  for (PHINode *Phi : Web) {
    if (auto Found = Wanted.find(Phi); Found != Wanted.end())
      AtPhis += choose(Phi, Found->second).Cost;
    for (Use &Input : Phi->incoming_values()) {
      BasicBlock *From = Phi->getIncomingBlock(Input);
      if (Input.get() == From->getTerminator())
        return false;
      if (auto *Earlier = dyn_cast<PHINode>(Input); !Web.count(Earlier) && !Carried.count(Earlier))
        Inputs[Input].insert({From, From->getTerminator()});
    }
  }
  for (auto &[Input, Uses] : Inputs)
    AtInputs += choose(Input, Uses).Cost;
  return AtInputs * CarryingPenalty < AtPhis;
}

/// A root that a loop seldom changes, such as an interpreter's code pointer, is better looked up
/// where it changes. Its bounds then go through phis beside it.
BoundsPlanner::PhiSet BoundsPlanner::chooseCarriedPhis() const {
  PhiSet Carried;
  SmallPtrSet<PHINode *, 32> Seen;
  for (auto &[Root, Uses] : Wanted) {
    auto *First = dyn_cast<PHINode>(Root);
    if (!First || !Seen.insert(First).second)
      continue;
    // A web ends where it meets one that is already decided.
    PhiSet Web;
    Web.insert(First);
    for (size_t I = 0; I < Web.size(); ++I)
      for (Value *Input : Web[I]->incoming_values())
        if (auto *Phi = dyn_cast<PHINode>(Input); Phi && Seen.insert(Phi).second)
          Web.insert(Phi);
    if (isCheaperToCarry(Web, Carried))
      Carried.insert(Web.begin(), Web.end());
  }
  return Carried;
}

SmallVector<BoundsPlanner::Lookup> BoundsPlanner::place() {
  PhiSet Carried = chooseCarriedPhis();
  DenseMap<Value *, Bounds> CarriedBounds;
  for (PHINode *Phi : Carried) {
    IRBuilder<> B(Phi);
    CarriedBounds[Phi] = {B.CreatePHI(B.getInt64Ty(), 2, "base"),
                          B.CreatePHI(B.getPtrTy(), 2, "trailer")};
    for (Use &Input : Phi->incoming_values())
      need(Input, Phi->getIncomingBlock(Input)->getTerminator());
  }

  SmallVector<Lookup> Lookups;
  for (auto &[Root, Uses] : Wanted) {
    if (auto Found = CarriedBounds.find(Root); Found != CarriedBounds.end()) {
      for (auto &[Block, At] : Uses)
        Served[{Root, Block}] = Found->second;
      continue;
    }
    SmallDenseMap<BasicBlock *, Bounds> Hosted;
    for (auto [Block, Host] : choose(Root, Uses).Hosts) {
      Bounds &There = Hosted[Host];
      if (!There.Base) {
        IRBuilder<> B(Uses.count(Host) ? Uses.lookup(Host) : Host->getTerminator());
        There = {B.CreateFreeze(PoisonValue::get(B.getInt64Ty())),
                 B.CreateFreeze(PoisonValue::get(B.getPtrTy()))};
        Lookups.push_back({Root, There});
      }
      Served[{Root, Block}] = There;
    }
  }

  for (PHINode *Phi : Carried)
    for (Use &Input : Phi->incoming_values()) {
      BasicBlock *From = Phi->getIncomingBlock(Input);
      Bounds Incoming = boundsAt(Input, From), Phis = CarriedBounds.lookup(Phi);
      cast<PHINode>(Phis.Base)->addIncoming(Incoming.Base, From);
      cast<PHINode>(Phis.EndWord)->addIncoming(Incoming.EndWord, From);
    }
  return Lookups;
}

} // namespace palloc
