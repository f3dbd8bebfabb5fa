// Drops the field checks that pass or repeat, and takes others out of their loops.
#include "fields/FieldCheck.h"
#include "fields/Fields.h"
#include "support/Compat.h"
#include "support/Copy.h"

#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/LoopSimplify.h"
#include "llvm/Transforms/Utils/LoopUtils.h"
#include "llvm/Transforms/Utils/ScalarEvolutionExpander.h"

using namespace llvm;

namespace palloc {

/// A loop is copied only if it has at most this many instructions for each check that it loses.
static constexpr unsigned InstructionsPerFieldCheck = 32;
/// A step and a number of iterations within this give a distance that cannot wrap.
static constexpr uint64_t LargestFactor = uint64_t(1) << 31;
/// How much likelier the loop without checks is. The other one must not count as cold: it also
/// runs in working programs, where a condition in the loop guards the access.
static constexpr uint32_t UncheckedLoopWeight = 15;

static void eraseFieldCheck(FieldCheck &Check) {
  SmallVector<WeakTrackingVH> Operands(Check.args());
  Check.eraseFromParent();
  RecursivelyDeleteTriviallyDeadInstructionsPermissive(Operands);
}

PreservedAnalyses SettleFieldsPass::run(Function &F, FunctionAnalysisManager &) {
  SmallVector<FieldCheck *> Passing = FieldCheck::allIn(F);
  erase_if(Passing, [](FieldCheck *Check) { return !Check->cannotFail(); });
  for (FieldCheck *Check : Passing)
    eraseFieldCheck(*Check);
  return Passing.empty() ? PreservedAnalyses::all() : PreservedAnalyses::allInSet<CFGAnalyses>();
}

/// Fields do not move or shrink, so nothing that happens between two checks matters.
static void dropRepeatedChecks(DominatorTree &DT) {
  DenseMap<Value *, FieldCheck *> Latest;
  SmallVector<FieldCheck *> Repeated;
  for (DomTreeNode *Node : depth_first(DT.getRootNode()))
    for (Instruction &I : *Node->getBlock()) {
      auto *Check = dyn_cast<FieldCheck>(&I);
      if (!Check)
        continue;
      FieldCheck *&Earlier = Latest[Check->fails()];
      if (Check->cannotFail() || (Earlier && !isa<Constant>(Check->fails()) &&
                                  DT.dominates(Earlier->getParent(), Check->getParent())))
        Repeated.push_back(Check);
      else
        Earlier = Check;
    }
  for (FieldCheck *Check : Repeated)
    eraseFieldCheck(*Check);
}

namespace {

/// Tests the first and last offsets of a loop's checks before it, and then runs a copy of the loop
/// that lacks them. Unlike the object checks this cannot wait: it lets the loop be vectorised.
class FieldHoister {
public:
  FieldHoister(Loop &L, ScalarEvolution &SE)
      : L(L), SE(SE), Entry(L.getLoopPreheader()->getTerminator()), Expander(makeExpander(SE)),
        LastIteration(SE.getBackedgeTakenCount(&L)) {}

  /// False if the loop is not worth a copy.
  bool plan();
  /// Whether some planned check may fail.
  Value *emitGuard();
  void addCheckedCopy(Value *MayFail, LoopInfo &Loops, DominatorTree &DT);

private:
  bool canHoist(FieldCheck &Check) const;

  Loop &L;
  ScalarEvolution &SE;
  Instruction *Entry;
  SCEVExpander Expander;
  const SCEV *LastIteration;
  SmallVector<FieldCheck *> Checks;
};

} // namespace

bool FieldHoister::canHoist(FieldCheck &Check) const {
  if (L.isLoopInvariant(Check.fails()))
    return true;
  auto *Walk = dyn_cast<SCEVAddRecExpr>(SE.getSCEV(Check.offset()));
  if (!Walk || Walk->getLoop() != &L || !Walk->isAffine() || !L.isLoopInvariant(Check.size()) ||
      !L.isLoopInvariant(Check.fieldSize()) || isa<SCEVCouldNotCompute>(LastIteration))
    return false;
  auto *Step = dyn_cast<SCEVConstant>(Walk->getStepRecurrence(SE));
  return Step && Step->getAPInt().abs().ult(LargestFactor) &&
         SE.getTypeSizeInBits(LastIteration->getType()) <= 64 &&
         Expander.isSafeToExpandAt(Walk->getStart(), Entry) &&
         Expander.isSafeToExpandAt(LastIteration, Entry);
}

bool FieldHoister::plan() {
  size_t Instructions = 0;
  for (BasicBlock *Block : L.blocks())
    for (Instruction &I : *Block) {
      if (I.getType()->isTokenTy() || isa<CallBrInst>(I) || !canRepeat(I))
        return false;
      if (auto *Check = dyn_cast<FieldCheck>(&I); Check && canHoist(*Check))
        Checks.push_back(Check);
      Instructions += !I.isDebugOrPseudoInst();
    }
  return Instructions <= Checks.size() * InstructionsPerFieldCheck && L.isSafeToClone();
}

Value *FieldHoister::emitGuard() {
  IRBuilder<> B(Entry);
  auto Expand = [&](const SCEV *S) { return Expander.expandCodeFor(S, S->getType(), Entry); };
  Value *MayFail = B.getFalse(), *Last = nullptr;
  auto Include = [&](Value *Condition) { MayFail = B.CreateOr(Condition, MayFail); };
  for (FieldCheck *Check : Checks) {
    if (L.isLoopInvariant(Check->fails())) {
      Include(Check->fails());
      continue;
    }
    if (!Last) {
      Last = B.CreateZExt(Expand(LastIteration), B.getInt64Ty());
      Include(B.CreateICmpUGE(Last, B.getInt64(LargestFactor)));
    }
    auto *Walk = cast<SCEVAddRecExpr>(SE.getSCEV(Check->offset()));
    Value *First = Expand(Walk->getStart());
    Value *Distance = B.CreateMul(Last, Expand(Walk->getStepRecurrence(SE)));
    for (Value *Offset : {First, B.CreateAdd(First, Distance)})
      Include(FieldCheck::createCondition(B, Check->size(), Offset, Check->fieldSize()));
  }
  Expander.clear();
  // The loop itself may never use these values, so they may be poison.
  return B.CreateFreeze(MayFail);
}

void FieldHoister::addCheckedCopy(Value *MayFail, LoopInfo &Loops, DominatorTree &DT) {
  BasicBlock *Guard = Entry->getParent();
  BasicBlock *Preheader = SplitEdge(Guard, L.getHeader(), &DT, &Loops);
  SmallVector<BasicBlock *> Exits, Blocks;
  L.getUniqueExitBlocks(Exits);
  ValueToValueMapTy CopyOf;
  Loop *Copy = cloneLoopWithPreheader(Preheader, Guard, &L, CopyOf, ".fields", &Loops, &DT, Blocks);
  remapInstructionsInBlocks(Blocks, CopyOf);
  Copy->setLoopAlreadyUnrolled();

  // In LCSSA form with dedicated exits, these phis are the only users of the loop's values.
  auto Mapped = [&](Value *V) { return CopyOf.count(V) ? static_cast<Value *>(CopyOf[V]) : V; };
  for (BasicBlock *Exit : Exits)
    for (PHINode &Phi : Exit->phis()) {
      SE.forgetValue(&Phi);
      for (unsigned I = Phi.getNumIncomingValues(); I-- > 0;)
        Phi.addIncoming(Mapped(Phi.getIncomingValue(I)),
                        cast<BasicBlock>(Mapped(Phi.getIncomingBlock(I))));
    }
  Instruction *Jump = Guard->getTerminator();
  IRBuilder<>(Jump).CreateCondBr(
      MayFail, cast<BasicBlock>(Mapped(Preheader)), Preheader,
      MDBuilder(Guard->getContext()).createBranchWeights(1, UncheckedLoopWeight));
  Jump->eraseFromParent();
  DT.recalculate(*Guard->getParent());
  SE.forgetTopmostLoop(&L);
  SE.forgetBlockAndLoopDispositions();
  for (FieldCheck *Check : Checks)
    eraseFieldCheck(*Check);
}

PreservedAnalyses ReduceFieldsPass::run(Function &F, FunctionAnalysisManager &Analyses) {
  if (FieldCheck::allIn(F).empty())
    return PreservedAnalyses::all();
  auto &DT = Analyses.getResult<DominatorTreeAnalysis>(F);
  auto &Loops = Analyses.getResult<LoopAnalysis>(F);
  auto &SE = Analyses.getResult<ScalarEvolutionAnalysis>(F);
  dropRepeatedChecks(DT);
  if (F.hasOptSize())
    return PreservedAnalyses::none();

  SmallSetVector<Loop *, 8> Candidates;
  for (FieldCheck *Check : FieldCheck::allIn(F))
    if (Loop *L = Loops.getLoopFor(Check->getParent()); L && L->isInnermost())
      Candidates.insert(L);
  for (Loop *L : Candidates) {
    simplifyLoop(L, &DT, &Loops, &SE, nullptr, nullptr, /*PreserveLCSSA=*/false);
    if (!L->isLoopSimplifyForm())
      continue;
    FieldHoister Hoister(*L, SE);
    if (!Hoister.plan())
      continue;
    Value *MayFail = Hoister.emitGuard();
    formLCSSA(*L, DT, &Loops, &SE);
    Hoister.addCheckedCopy(MayFail, Loops, DT);
  }
  return PreservedAnalyses::none();
}

} // namespace palloc
