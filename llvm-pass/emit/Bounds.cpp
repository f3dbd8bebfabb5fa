// Decides where each root's bounds are looked up.
#include "emit/Bounds.h"

using namespace llvm;

namespace palloc {

/// Below 1, because one lookup is much less code than several.
static constexpr double LookupSharingThreshold = 0.5;
/// Carrying bounds through phis takes registers too.
static constexpr double CarryingPenalty = 2;

void BoundsPlanner::need(Value *Root, Instruction *At) {
  Wanted[Root].insert({At->getParent(), At});
}

bool BoundsPlanner::isCheaperToCarry(const PhiSet &Web, const PhiSet &Carried) const {
  double AtPhis = 0, AtInputs = 0;
  MapVector<Value *, Needs> Inputs;
  for (PHINode *Phi : Web) {
    if (auto Found = Wanted.find(Phi); Found != Wanted.end())
      AtPhis += Places.place(Phi, Found->second, LookupSharingThreshold).Cost;
    for (Use &Input : Phi->incoming_values()) {
      BasicBlock *From = Phi->getIncomingBlock(Input);
      if (Input.get() == From->getTerminator())
        return false;
      if (auto *Earlier = dyn_cast<PHINode>(Input); !Web.count(Earlier) && !Carried.count(Earlier))
        Inputs[Input].insert({From, From->getTerminator()});
    }
  }
  for (auto &[Input, Uses] : Inputs)
    AtInputs += Places.place(Input, Uses, LookupSharingThreshold).Cost;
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
    SmallDenseMap<Instruction *, Bounds> Hosted;
    for (auto [Block, Host] : Places.place(Root, Uses, LookupSharingThreshold).Hosts) {
      Bounds &There = Hosted[Host];
      if (!There.Base) {
        IRBuilder<> B(Host);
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
