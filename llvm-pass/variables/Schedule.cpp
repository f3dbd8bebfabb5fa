// Decides where each stack variable is entered, ended and painted.
#include "variables/Schedule.h"

#include "mark/Roots.h"

#include "llvm/IR/InstIterator.h"

#include "checks/abi.h"

using namespace llvm;

namespace palloc {

/// A variable that only an error path enters is not worth the code that paints it. On a rare path,
/// as in unwinding, a call paints or clears it in fewer bytes.
static constexpr double UnpaintedShare = 1.0 / 65536, InlinePaintShare = 1.0 / 32;

/// A function with more variables than this, such as a generated table of cases, enters each anew
/// in its scope and paints few. Keeping them all across a loop would take long to compile.
static constexpr size_t MostVariablesKept = 256;

Scheduler::Scheduler(Function &F, size_t VariableCount, const Lifetimes &Times,
                     const BlockFrequencyInfo *Frequencies, bool UsesRoomTable)
    : F(F), VariableCount(VariableCount), Times(Times), Frequencies(Frequencies),
      UsesRoomTable(UsesRoomTable) {
  if (!hasReliableMarkers(F))
    dropMarkers();
  for (BasicBlock &Block : F) {
    if (!isa<ReturnInst, ResumeInst>(Block.getTerminator()))
      continue;
    Instruction *TailCall = Block.getTerminatingMustTailCall();
    Exits.insert(TailCall ? TailCall : Block.getTerminator());
    for (Instruction &I : reverse(Block)) {
      BeforeExits.insert(&I);
      if (isa<CallBase>(I) && !isa<IntrinsicInst>(I))
        break;
    }
  }
}

void Scheduler::dropMarkers() {
  for (BasicBlock &Block : F)
    for (Instruction &I : make_early_inc_range(reverse(Block))) {
      if (!I.isLifetimeStartOrEnd())
        continue;
      auto *Marker = cast<IntrinsicInst>(&I);
      if (startsLifetime(Marker) && !Block.isEntryBlock())
        Restarts[Marker->getArgOperand(Marker->arg_size() - 1)].push_back(I.getNextNode());
      I.eraseFromParent();
    }
}

bool Scheduler::isCrowded() const { return VariableCount > MostVariablesKept; }

bool Scheduler::paintsByCall(const Instruction &At) const {
  return isCrowded() || runsLessThan(InlinePaintShare, At);
}

/// `Share` is of the function's calls.
bool Scheduler::runsLessThan(double Share, const Instruction &I) const {
  return Frequencies &&
         double(Frequencies->getBlockFreq(I.getParent()).getFrequency()) <
             Share * double(Frequencies->getBlockFreq(&F.getEntryBlock()).getFrequency());
}

/// Whether the variable's scopes are entered no more often than its function.
bool Scheduler::hasRareScopes(ArrayRef<IntrinsicInst *> Markers) const {
  double Entries = 0;
  for (IntrinsicInst *Marker : make_filter_range(Markers, startsLifetime))
    Entries += double(Frequencies->getBlockFreq(Marker->getParent()).getFrequency());
  return Entries > 0 &&
         Entries <= 1.5 * double(Frequencies->getBlockFreq(&F.getEntryBlock()).getFrequency());
}

/// The variable may be looked up for such a phi, and anywhere before it.
static bool joinsOtherRoots(User &U, AllocaInst &Local) {
  return isa<PHINode>(U) && any_of(U.operands(), [&](Value *Input) {
           return stripArithmetic(Input) != &Local && stripArithmetic(Input) != &U;
         });
}

/// The only start of its lifetime, if that does not always run but comes before every use. Its
/// address can then be chosen there.
IntrinsicInst *Scheduler::onlyStart(const Schedule &Plan) {
  auto *Local = dyn_cast<AllocaInst>(Plan.Variable.Storage);
  if (!Local || !Local->isStaticAlloca() || !Plan.Variable.Watched || !Times.WatchesScopes ||
      count_if(Plan.Markers, startsLifetime) != 1)
    return nullptr;
  IntrinsicInst *Start = *find_if(Plan.Markers, startsLifetime);
  // The optimiser takes the addresses of a loop's variable out of the loop.
  for (User *U : Local->users())
    if (auto *Part = dyn_cast<GetElementPtrInst>(U);
        Part && isCrowded() && Part->hasAllConstantIndices() &&
        all_of(Part->uses(), [&](Use &Later) { return planner().DT.dominates(Start, Later); }))
      Part->moveAfter(Start);
  auto ComesAfter = [&](Use &U) {
    return cast<Instruction>(U.getUser())->isLifetimeStartOrEnd() ||
           (planner().DT.dominates(Start, U) && !joinsOtherRoots(*U.getUser(), *Local));
  };
  return !Start->getParent()->isEntryBlock() && all_of(Local->uses(), ComesAfter) ? Start : nullptr;
}

EntryPlan Scheduler::planEntry(const Schedule &Plan) {
  auto *Local = dyn_cast<AllocaInst>(Plan.Variable.Storage);
  SmallVector<IntrinsicInst *, 2> Starts(make_filter_range(Plan.Markers, startsLifetime));
  SmallVector<Instruction *> Needs(
      map_range(Plan.Variable.Needs, [](Use *U) { return placeOfUse(*U); }));
  if (Plan.RoundStart)
    Needs = {Plan.RoundStart};
  if (!Needs.empty() && (!Plan.Scoped || Starts.size() == 1) && !mayBeDeadAt(Needs, Plan.Markers))
    if (EntryPlan Late =
            planner().plan(Needs, Plan.Scoped ? *Starts[0]->getParent() : F.getEntryBlock());
        Late.IsLate)
      return Late;
  EntryPlan Early;
  if (Plan.Scoped)
    append_range(Early.Sites, map_range(Starts, [](Instruction *I) { return I->getNextNode(); }));
  else
    Early.Sites.push_back(Local ? Local->getNextNode() : &*F.getEntryBlock().begin());
  return Early;
}

Schedule Scheduler::plan(StackVariable &Variable) {
  auto *Local = dyn_cast<AllocaInst>(Variable.Storage);
  Schedule Plan = {Variable, lifetimeMarkers(*Variable.Storage)};
  IntrinsicInst *Start = onlyStart(Plan);
  Plan.Scoped =
      Variable.Watched
          ? Start && (isCrowded() || !planner().isInCycle(*Start->getParent()))
          : Local && Local->isStaticAlloca() && Frequencies && hasRareScopes(Plan.Markers);
  if (Start && !Plan.Scoped && F.hasOptNone())
    Plan.RoundStart = Start->getNextNode();
  EntryPlan Entry = planEntry(Plan);
  Plan.IsLate = Entry.IsLate;
  for (Instruction *At : Entry.Sites)
    Plan.Sites.push_back({At, Entry.Reached.contains(At->getParent()), paintsByCall(*At)});
  Plan.IsPainted =
      UsesRoomTable && !(Plan.Scoped && isCrowded()) &&
      !all_of(Entry.Sites, [&](Instruction *Site) { return runsLessThan(UnpaintedShare, *Site); });
  if (Local && !Local->isStaticAlloca())
    return Plan;
  auto AddChange = [&](Instruction *At) {
    if (Entry.mayBeEnteredBefore(*At))
      Plan.Changes.push_back({At, stateAt(*At, Plan)});
  };
  if (Plan.Scoped || (Variable.Watched && Times.WatchesScopes))
    for_each(Plan.Markers, AddChange);
  for (Instruction *At : Restarts.lookup(Variable.Storage))
    if (Variable.Watched && Times.WatchesScopes && Entry.mayBeEnteredBefore(*At))
      Plan.Changes.push_back({At, AliveByte});
  if (!Plan.Scoped)
    for_each(Exits, AddChange);
  if (Plan.IsPainted)
    planPaint(Plan);
  Plan.IsAlwaysEntered = Plan.Sites.size() == 1 && !Plan.Sites[0].MayBeEntered &&
                         all_of(Plan.Changes, [&](const Schedule::Change &C) {
                           return !C.State || isSurelyEntered(*C.At, Plan);
                         });
  return Plan;
}

unsigned Scheduler::stateAfter(Instruction &End, bool Watched, unsigned InFunction) const {
  if (isExit(End) || exitFollows(End))
    return Watched && Times.WatchesReturns ? PALLOC_RETURNED_BYTE : PALLOC_GONE_BYTE;
  return Watched && Times.WatchesScopes ? InFunction : PALLOC_GONE_BYTE;
}

std::optional<unsigned> Scheduler::stateAt(Instruction &At, const Schedule &Plan) const {
  auto *Marker = dyn_cast<IntrinsicInst>(&At);
  if (!Marker || (Plan.Scoped && !startsLifetime(Marker)))
    return stateAfter(At, Plan.Variable.Watched, PALLOC_LEFT_SCOPE_BYTE);
  if (!startsLifetime(Marker))
    return exitFollows(At) ? std::nullopt : std::optional<unsigned>(PALLOC_OUT_OF_SCOPE_BYTE);
  // It is entered alive, and only an end before this start can have changed that.
  bool IsFirst = At.getParent()->isEntryBlock() && none_of(Plan.Markers, [&](IntrinsicInst *Other) {
                   return Other->getParent() == At.getParent() && Other->comesBefore(&At);
                 });
  return Plan.Scoped || IsFirst ? std::nullopt : std::optional<unsigned>(AliveByte);
}

bool Scheduler::isSurelyEntered(Instruction &At, const Schedule &Plan) {
  if (!Plan.Scoped && !Plan.IsLate)
    return true;
  auto Precedes = [&](const Schedule::Site &Site) {
    return Site.At == &At || planner().DT.dominates(Site.At, &At);
  };
  return any_of(Plan.Sites, Precedes) && (!Plan.Scoped || !mayBeDeadAt(&At, Plan.Markers));
}

/// A variable that is gone keeps its paint, which is true of memory without bounds too.
void Scheduler::planPaint(Schedule &Plan) {
  for (Schedule::Change &C : Plan.Changes) {
    if (!C.State || C.State == PALLOC_GONE_BYTE)
      continue;
    C.IsRare = paintsByCall(*C.At);
    if (isSurelyEntered(*C.At, Plan))
      C.Paints = Schedule::Change::Always;
    else if (!C.At->getParent()->isEntryBlock())
      C.Paints = Schedule::Change::IfEntered;
  }
}

} // namespace palloc
