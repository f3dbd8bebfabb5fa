// Replaces the checks inside a loop with one before it.
#include "reduce/Loops.h"

#include "reduce/Columns.h"
#include "support/Compat.h"
#include "support/Coverage.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/LoopUtils.h"
#include "llvm/Transforms/Utils/ScalarEvolutionExpander.h"

using namespace llvm;

namespace palloc {
namespace {

/// A loop is copied only if it has at most this many instructions for each check that it loses.
constexpr unsigned InstructionsPerCheck = 24;
/// A loop that never runs more often than this is cheaper with its checks inside.
constexpr unsigned ShortTripCount = 8;
/// A constant limit above this comes from the counter's type, and says nothing about the data.
constexpr uint64_t LargestTellingLimit = 4096;
/// A step and an iteration count within these limits give a distance within MaxOffset.
constexpr int64_t MaxStep = int64_t(1) << 22;
constexpr int64_t MaxIterations = MaxOffset / MaxStep;

/// The marks of one loop that share a root and a stem.
struct Sweep {
  const SCEV *Start = nullptr;
  const SCEV *Step = nullptr; ///< null if the address stays the same
  Span Bytes;
  SmallVector<Mark *, 4> Marks;
};

struct LoopPlan {
  Loop *L = nullptr;
  const SCEV *LastIteration = nullptr; ///< null if there is no known limit
  MapVector<std::pair<Value *, const SCEV *>, Sweep> Sweeps;
  SmallVector<Column, 1> Columns;
  /// If a probe fails, the loop is sure to make a bad access.
  bool Decisive = false;
  /// These must all be 0 for the limit to hold.
  SmallVector<const SCEV *, 1> Remainders;
  /// The probes, and the other conditions that send the loop to its checked copy.
  SmallVector<Value *> Failures;
};

} // namespace

static bool canCopyLoop(const Loop &L) {
  if (!L.isSafeToClone() || !L.getLoopLatch())
    return false;
  for (BasicBlock *Block : L.blocks())
    for (Instruction &I : *Block)
      if (mayFree(I) || isa<AllocaInst, CallBrInst>(I) || I.getType()->isTokenTy() ||
          I.isLifetimeStartOrEnd() || (isa<CallBase>(I) && cast<CallBase>(I).isInlineAsm()))
        return false;
  return true;
}

static bool canExpandBefore(const Loop &L, const SCEV *S, const SCEVExpander &Expander) {
  return Expander.isSafeToExpandAt(S, L.getLoopPreheader()->getTerminator());
}

/// LLVM counts the iterations of `for (p = start; p != end; p += 2)` as if p were sure to meet the
/// end. Lists what must be 0 for that to be so, and returns false if that cannot be computed.
static bool findRemainders(LoopPlan &Plan, ScalarEvolution &SE, const SCEVExpander &Expander) {
  for (BasicBlock *Block : Plan.L->blocks())
    for (Instruction &I : *Block) {
      auto *Test = dyn_cast<ICmpInst>(&I);
      if (!Test || !Test->isEquality() || !SE.isSCEVable(Test->getOperand(0)->getType()))
        continue;
      auto Integer = [&](unsigned Side) {
        const SCEV *S = SE.getSCEV(Test->getOperand(Side));
        return S->getType()->isPointerTy()
                   ? SE.getPtrToIntExpr(S, Type::getInt64Ty(SE.getContext()))
                   : S;
      };
      const SCEV *Left = Integer(0), *Right = Integer(1);
      if (isa<SCEVCouldNotCompute>(Left) || isa<SCEVCouldNotCompute>(Right))
        continue;
      auto *Gap = dyn_cast<SCEVAddRecExpr>(SE.getMinusSCEV(Left, Right));
      auto *Step =
          Gap && Gap->getLoop() == Plan.L ? dyn_cast<SCEVConstant>(Gap->getOperand(1)) : nullptr;
      if (!Step || !Gap->isAffine())
        continue;
      const SCEV *Start = Gap->getStart();
      const SCEV *Rest =
          SE.getURemExpr(Step->getAPInt().isNegative() ? Start : SE.getNegativeSCEV(Start),
                         SE.getConstant(Step->getAPInt().abs()));
      if (Rest->isZero())
        continue;
      if (!canExpandBefore(*Plan.L, Rest, Expander))
        return false;
      Plan.Remainders.push_back(Rest);
    }
  return true;
}

static void planMark(LoopPlan &Plan, Mark &M, ScalarEvolution &SE, const SCEVExpander &Expander) {
  Loop *L = Plan.L;
  std::optional<int64_t> Size = M.fixedSize();
  if (!Size || !L->isLoopInvariant(M.root()))
    return;
  auto [Stem, Offset] = splitAddress(SE, M.address());
  const SCEV *Start = Stem, *Step = nullptr;
  auto *Walk = dyn_cast<SCEVAddRecExpr>(Stem);
  if (Walk && Walk->getLoop() == L && Walk->isAffine() && Plan.LastIteration) {
    Start = Walk->getStart();
    Step = Walk->getStepRecurrence(SE);
  }
  if (!SE.isLoopInvariant(Start, L) || !canExpandBefore(*L, Start, Expander) ||
      (Step && !canExpandBefore(*L, Step, Expander)))
    return;
  Sweep &S = Plan.Sweeps[{M.root(), Stem}];
  S.Start = Start;
  S.Step = Step;
  S.Bytes.include({Offset, Offset + *Size});
  S.Marks.push_back(&M);
}

static std::optional<LoopPlan> planLoop(Loop &L, ScalarEvolution &SE, DominatorTree &DT,
                                        AAResults &Aliases, const SCEVExpander &Expander) {
  unsigned MaxTrips = SE.getSmallConstantMaxTripCount(&L);
  if (MaxTrips && MaxTrips <= ShortTripCount)
    return std::nullopt;
  LoopPlan Plan;
  Plan.L = &L;
  const SCEV *Last = SE.getSymbolicMaxBackedgeTakenCount(&L);
  Plan.Decisive = Last == SE.getBackedgeTakenCount(&L);
  auto *Limit = dyn_cast<SCEVConstant>(Last);
  bool Telling = Plan.Decisive || !Limit || Limit->getAPInt().ule(LargestTellingLimit);
  if (Telling && !isa<SCEVCouldNotCompute>(Last) && SE.getTypeSizeInBits(Last->getType()) <= 64 &&
      canExpandBefore(L, Last, Expander) && findRemainders(Plan, SE, Expander))
    Plan.LastIteration = SE.getNoopOrZeroExtend(Last, Type::getInt64Ty(SE.getContext()));

  if (Plan.Decisive && Plan.LastIteration && L.getExitingBlock() == L.getLoopLatch())
    for (Column &C : findColumns(L, SE, DT, Aliases))
      if (canExpandBefore(L, C.FirstRow, Expander) && canExpandBefore(L, C.Offset, Expander))
        Plan.Columns.push_back(std::move(C));
  Plan.Decisive &= Plan.Columns.empty();

  unsigned Instructions = 0;
  for (BasicBlock *Block : L.blocks())
    for (Instruction &I : *Block) {
      if (auto *M = dyn_cast<Mark>(&I))
        planMark(Plan, *M, SE, Expander);
      else if (!I.isDebugOrPseudoInst() && !isa<PHINode, GetElementPtrInst>(I) && !isCoverage(I))
        ++Instructions;
    }
  size_t Checks = Plan.Sweeps.size();
  for (Column &C : Plan.Columns)
    Checks += C.ExtraRows;
  if (!Checks || Checks * InstructionsPerCheck < Instructions)
    return std::nullopt;

  for (auto &[Key, S] : Plan.Sweeps)
    for (Mark *M : S.Marks)
      Plan.Decisive &= M->kind() != Mark::Escape && L.getExitingBlock() == L.getLoopLatch() &&
                       DT.dominates(M->getParent(), L.getLoopLatch()) &&
                       (!S.Step || isa<SCEVConstant>(S.Step));
  return Plan;
}

/// Adds the probes to the loop's preheader.
static void emitProbes(LoopPlan &Plan, ScalarEvolution &SE, SCEVExpander &Expander, Runtime &RT) {
  Instruction *Entry = Plan.L->getLoopPreheader()->getTerminator();
  IRBuilder<> B(Entry);
  // The loop itself may never use these values, so they may be poison.
  auto Expand = [&](const SCEV *S) {
    Value *V = Expander.expandCodeFor(S, S->getType(), Entry);
    return isa<Constant, Argument, AllocaInst>(V) ? V : B.CreateFreeze(V);
  };
  Value *Last = nullptr;
  if (!Plan.Columns.empty() || any_of(Plan.Sweeps, [](auto &Each) { return Each.second.Step; })) {
    Last = Expand(Plan.LastIteration);
    for (const SCEV *Rest : Plan.Remainders)
      Plan.Failures.push_back(B.CreateIsNotNull(Expand(Rest)));
    if (SE.getUnsignedRangeMax(Plan.LastIteration).uge(MaxIterations))
      Plan.Failures.push_back(B.CreateICmpUGE(Last, B.getInt64(MaxIterations)));
  }
  for (auto &[Key, S] : Plan.Sweeps) {
    Value *Low = B.CreateGEP(B.getInt8Ty(), Expand(S.Start), B.getInt64(S.Bytes.Low));
    Value *Size = B.getInt64(S.Bytes.High - S.Bytes.Low);
    if (S.Step) {
      Value *Step = Expand(S.Step);
      Value *Down = B.CreateIsNeg(Step);
      Value *Stride = B.CreateSelect(Down, B.CreateNeg(Step), Step);
      Value *Distance = B.CreateMul(Stride, Last);
      Value *TooWide = B.CreateICmpUGE(Stride, B.getInt64(MaxStep));
      if (TooWide != B.getFalse())
        Plan.Failures.push_back(TooWide);
      if (Down != B.getFalse())
        Low = B.CreateGEP(B.getInt8Ty(), Low,
                          B.CreateSelect(Down, B.CreateNeg(Distance), B.getInt64(0)));
      Size = B.CreateAdd(Distance, Size);
    }
    Mark *Probe = Mark::create(B, Key.first, Low, Size, Mark::Probe);
    if ((!S.Step || SE.isKnownNonNegative(S.Step)) &&
        all_of(S.Marks, [](Mark *M) { return M->has(Mark::Upward); }))
      Probe->set(Mark::Upward);
    Plan.Failures.push_back(Probe);
  }
  // These read the tables that the probes above have vouched for.
  for (Column &C : Plan.Columns) {
    Value *FirstRow = Expand(C.FirstRow), *Offset = Expand(C.Offset);
    Plan.Failures.push_back(probeColumn(B, C, FirstRow, Offset, Last, RT));
  }
}

/// The loop must be in LCSSA form, so that only phis in its exit blocks use its values.
static void addFallback(LoopPlan &Plan, Remarks &Tally) {
  Loop &L = *Plan.L;
  BasicBlock *Preheader = L.getLoopPreheader();
  SmallVector<BasicBlock *> Exits, Copies;
  L.getUniqueExitBlocks(Exits);
  ValueToValueMapTy CopyOf;
  for (BasicBlock *Block : L.blocks()) {
    Copies.push_back(CloneBasicBlock(Block, CopyOf, ".checked", Block->getParent()));
    CopyOf[Block] = Copies.back();
  }
  remapInstructionsInBlocks(Copies, CopyOf);
  for (BasicBlock *Exit : Exits)
    for (PHINode &Phi : Exit->phis())
      for (unsigned I = 0, Count = Phi.getNumIncomingValues(); I < Count; ++I)
        if (L.contains(Phi.getIncomingBlock(I))) {
          Value *Copy = CopyOf.lookup(Phi.getIncomingValue(I));
          Phi.addIncoming(Copy ? Copy : Phi.getIncomingValue(I),
                          cast<BasicBlock>(CopyOf[Phi.getIncomingBlock(I)]));
        }

  // Each condition gets a branch of its own, between blocks that have no phis.
  auto *CopiedHeader = cast<BasicBlock>(CopyOf[L.getHeader()]);
  BasicBlock *Fallback = BasicBlock::Create(Preheader->getContext(), "", Preheader->getParent());
  IRBuilder<> B(Fallback);
  B.CreateBr(CopiedHeader);
  CopiedHeader->replacePhiUsesWith(Preheader, Fallback);
  for (Value *Failure : Plan.Failures) {
    BasicBlock *Before = Preheader;
    Preheader = Before->splitBasicBlock(Before->getTerminator());
    // What is computed in the preheader may be used anywhere after it, so only the probes move.
    if (auto *Probe = dyn_cast<CallInst>(Failure)) {
      Probe->removeFromParent();
      IRBuilder<>(Before->getTerminator()).Insert(Probe);
    }
    B.SetInsertPoint(Before->getTerminator());
    createColdBranch(B, Failure, Fallback, Preheader);
  }

  for (BasicBlock *Copy : Copies)
    for (Instruction &I : *Copy)
      if (auto *M = dyn_cast<Mark>(&I)) {
        M->set(Mark::Fallback);
        if (Plan.Decisive)
          M->set(Mark::Compact);
      }
  for (auto &[Key, S] : Plan.Sweeps)
    for (Mark *M : S.Marks)
      Tally.drop(*M, Remarks::Hoisted);
  for (Column &C : Plan.Columns)
    for (Mark *M : C.Marks)
      Tally.drop(*M, Remarks::Hoisted);
}

void hoistLoopMarks(ScalarEvolution &SE, DominatorTree &DT, LoopInfo &Loops, AAResults &Aliases,
                    Runtime &RT, Remarks &Tally) {
  SmallVector<Loop *> Candidates;
  for (Loop *L : Loops.getLoopsInPreorder())
    if (L->isInnermost() && canCopyLoop(*L) &&
        (L->getLoopPreheader() || InsertPreheaderForLoop(L, &DT, &Loops, nullptr, false)))
      Candidates.push_back(L);

  std::vector<LoopPlan> Plans;
  {
    SCEVExpander Expander = makeExpander(SE);
    for (Loop *L : Candidates)
      if (std::optional<LoopPlan> Plan = planLoop(*L, SE, DT, Aliases, Expander))
        Plans.push_back(std::move(*Plan));
    for (LoopPlan &Plan : Plans)
      emitProbes(Plan, SE, Expander, RT);
  }
  // One loop's probes may use another's results, so all probes come before any copy.
  for (LoopPlan &Plan : Plans)
    formLCSSA(*Plan.L, DT, &Loops, nullptr);
  for (LoopPlan &Plan : Plans)
    addFallback(Plan, Tally);
}

} // namespace palloc
