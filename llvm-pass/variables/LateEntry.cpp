// Puts off the entering of a stack variable until its address is about to be let out.
//
// Estimated frequencies play no part. A variable is entered once at most, and a test of whether it
// has been costs little beside the use that needs it, so the latest place is never a bad one.
#include "variables/LateEntry.h"

#include "reduce/Extents.h"
#include "support/Addresses.h"
#include "support/Mark.h"

#include "llvm/ADT/SCCIterator.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

/// Each takes about 50 bytes of code.
static constexpr unsigned MostEntrySites = 8;

/// A variable up to this size may be in use before it moves, since it is quick to copy.
static constexpr uint64_t LargestCopiedVariable = 256;

/// Planning a late entry takes a walk over the blocks, so it is given up beyond this many steps.
static constexpr uint64_t MostPlanningSteps = 1 << 22;

bool isCopiedAsItMoves(AllocaInst &Local) {
  return knownVariable(&Local, Local.getModule()->getDataLayout())->Size <= LargestCopiedVariable;
}

Instruction *placeOfUse(const Use &U) {
  auto *Phi = dyn_cast<PHINode>(U.getUser());
  return Phi ? Phi->getIncomingBlock(U)->getTerminator() : cast<Instruction>(U.getUser());
}

/// False if the use looks nothing up and keeps no trace of the address, so that the variable can be
/// entered after it, and can even move.
static bool needsEntry(Use &U, AllocaInst &Local, LookupAnalysis &Lookups) {
  auto *By = cast<Instruction>(U.getUser());
  if (auto *Comparison = dyn_cast<ICmpInst>(By))
    return !Comparison->isEquality();
  if (isa<StoreInst>(By))
    return U.getOperandNo() != StoreInst::getPointerOperandIndex();
  auto *Call = dyn_cast<CallBase>(By);
  if (!Call)
    return !isa<LoadInst>(By);
  bool KeepsNothing = isa<Mark, MemIntrinsic>(Call) || Call->isLifetimeStartOrEnd() ||
                      (Call->isArgOperand(&U) && Call->doesNotCapture(U.getOperandNo()));
  return !KeepsNothing || Lookups.leadsToLookup(U, &Local);
}

/// After a second return, registers no longer tell what has been entered.
static bool mayEnterLate(Function &F) {
  return !F.hasOptNone() && !F.callsFunctionThatReturnsTwice() &&
         none_of(instructions(F), [](Instruction &I) {
           auto *Call = dyn_cast<IntrinsicInst>(&I);
           return Call && Call->getIntrinsicID() == Intrinsic::eh_sjlj_setjmp;
         });
}

static void findNeedsOf(StackVariable &Variable, LookupAnalysis &Lookups) {
  auto *Local = dyn_cast<AllocaInst>(Variable.Storage);
  if (!Local || !Local->isStaticAlloca())
    return;
  bool MovesUnused = Variable.Movable && !isCopiedAsItMoves(*Local);
  for (Use *U : finalUses(*Local))
    if (MovesUnused ? !cast<Instruction>(U->getUser())->isLifetimeStartOrEnd()
                    : needsEntry(*U, *Local, Lookups))
      Variable.Needs.push_back(U);
}

void findNeeds(Function &F, MutableArrayRef<StackVariable> Variables, LookupAnalysis &Lookups) {
  if (!Variables.empty() && Variables.size() * F.size() <= MostPlanningSteps && mayEnterLate(F))
    for (StackVariable &Variable : Variables)
      findNeedsOf(Variable, Lookups);
}

void pinPhiInputs(const StackVariable &Variable) {
  for (Use *U : Variable.Needs)
    if (auto *Phi = dyn_cast<PHINode>(U->getUser()); Phi && U->get() == Variable.Storage)
      Phi->setIncomingValueForBlock(Phi->getIncomingBlock(*U),
                                    IRBuilder<>(placeOfUse(*U)).CreateFreeze(U->get()));
}

bool EntryPlan::mayBeEnteredBefore(const Instruction &I) const {
  return !IsLate || Reached.contains(I.getParent()) || any_of(Sites, [&](Instruction *Site) {
    return Site->getParent() == I.getParent() && !I.comesBefore(Site);
  });
}

LateEntryPlanner::LateEntryPlanner(Function &F) : DT(F), PostDT(F) {
  DT.updateDFSNumbers();
  for (auto Component = scc_begin(&F); !Component.isAtEnd(); ++Component)
    if (Component.hasCycle())
      InCycles.insert(Component->begin(), Component->end());
}

/// Moves a site up for as long as it is sure to be reached. One that only stands for others may
/// run far more often than they do, and so stays in no loop.
Instruction *LateEntryPlanner::raise(Instruction *Site, bool IsNeed) const {
  for (BasicBlock *Block = Site->getParent(); Block != Start;) {
    BasicBlock *Above = DT.getNode(Block)->getIDom()->getBlock();
    if (!PostDT.dominates(Block, Above) && (IsNeed || !isInCycle(*Block)))
      break;
    Block = Above;
    Site = Block->getTerminator();
  }
  return Site;
}

/// The needs are in the dominator tree's order, so those of each subtree are together.
void LateEntryPlanner::choose(ArrayRef<Instruction *> Needs, EntryPlan &Plan) {
  auto Common = [&](Instruction *A, Instruction *B) {
    return DT.findNearestCommonDominator(A->getParent(), B->getParent());
  };
  BasicBlock *Top = Common(Needs.front(), Needs.back());
  if (Top == Needs.front()->getParent()) {
    Plan.Sites.push_back(raise(Needs.front(), /*IsNeed=*/true));
    return;
  }
  SmallVector<ArrayRef<Instruction *>> Subtrees;
  for (; !Needs.empty(); Needs = Needs.drop_front(Subtrees.back().size()))
    Subtrees.push_back(
        Needs.take_while([&](Instruction *Need) { return Common(Needs.front(), Need) != Top; }));
  if (Subtrees.size() - 1 > SitesLeft) {
    Plan.Sites.push_back(raise(Top->getTerminator(), /*IsNeed=*/false));
    return;
  }
  SitesLeft -= Subtrees.size() - 1;
  for (ArrayRef<Instruction *> Subtree : Subtrees)
    choose(Subtree, Plan);
}

EntryPlan LateEntryPlanner::plan(ArrayRef<Instruction *> Needs, BasicBlock &StartBlock) {
  Start = &StartBlock;
  SitesLeft = Start->getParent()->hasOptSize() ? 0 : MostEntrySites - 1;
  if (Needs.empty() || !all_of(Needs, [&](Instruction *Need) {
        return DT.isReachableFromEntry(Need->getParent()) &&
               DT.properlyDominates(Start, Need->getParent());
      }))
    return {};
  SmallVector<Instruction *> Sorted(Needs);
  llvm::sort(Sorted, [&](Instruction *A, Instruction *B) {
    if (A->getParent() == B->getParent())
      return A != B && A->comesBefore(B);
    return DT.getNode(A->getParent())->getDFSNumIn() < DT.getNode(B->getParent())->getDFSNumIn();
  });
  EntryPlan Chosen, Plan;
  choose(Sorted, Chosen);
  for (Instruction *Site : Chosen.Sites) {
    if (Site->getParent() == Start)
      return {};
    if (!is_contained(Plan.Sites, Site) && none_of(Chosen.Sites, [&](Instruction *Other) {
          return DT.properlyDominates(Other->getParent(), Site->getParent());
        }))
      Plan.Sites.push_back(Site);
  }

  Plan.IsLate = true;
  SmallVector<const BasicBlock *> Work;
  for (Instruction *Site : Plan.Sites)
    Work.push_back(Site->getParent());
  while (!Work.empty())
    for (const BasicBlock *Next : successors(Work.pop_back_val()))
      if (Plan.Reached.insert(Next).second && Next != Start)
        Work.push_back(Next);
  return Plan;
}

} // namespace palloc
