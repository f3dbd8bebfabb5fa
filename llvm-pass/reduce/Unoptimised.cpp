// Drops needless checks from code that keeps every variable in memory.
#include "reduce/Unoptimised.h"

#include "reduce/Redundancy.h"

#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace palloc {

/// A variable that is set more than once takes a walk over the blocks to go into a register.
static constexpr size_t MostPromotionSteps = 1 << 21;

/// For each loop's counter, ScalarEvolution looks at the conditions of all loops before it. In a
/// function with more than this, the variables that change stay in memory.
static constexpr size_t MostLoops = 64;

/// CloneFunction would also copy the debug information, which takes longer than all the rest.
static Function *copyInstructions(Function &F, ValueToValueMapTy &CopyOf) {
  Function *Copy =
      Function::Create(F.getFunctionType(), GlobalValue::InternalLinkage, "", F.getParent());
  Copy->setAttributes(F.getAttributes());
  for (Argument &Parameter : F.args())
    CopyOf[&Parameter] = Copy->getArg(Parameter.getArgNo());
  for (BasicBlock &Block : F) {
    IRBuilder<> B(BasicBlock::Create(F.getContext(), "", Copy));
    CopyOf[&Block] = B.GetInsertBlock();
    for (Instruction &I : Block)
      if (!I.isDebugOrPseudoInst())
        CopyOf[&I] = B.Insert(I.clone());
  }
  for (BasicBlock &Block : *Copy)
    for (Instruction &I : Block)
      RemapInstruction(&I, CopyOf, RF_NoModuleLevelChanges);
  return Copy;
}

/// Whether one store comes before all of the variable's loads.
static bool isSetOnce(AllocaInst &Local, const DominatorTree &DT) {
  auto IsStore = [](User *U) { return isa<StoreInst>(U); };
  if (count_if(Local.users(), IsStore) != 1)
    return false;
  User *Store = *find_if(Local.users(), IsStore);
  return all_of(Local.users(), [&](User *U) {
    return !isa<LoadInst>(U) || DT.dominates(Store, cast<LoadInst>(U));
  });
}

/// Each starts with a value that nothing is known of, since LLVM would otherwise take a variable
/// that is set on one path only to be set on all.
static void promoteVariables(Function &F, DominatorTree &DT, const LoopInfo &Loops) {
  SmallVector<AllocaInst *> Locals, Unset;
  size_t WalksLeft =
      Loops.getTopLevelLoops().size() > MostLoops ? 0 : MostPromotionSteps / F.size();
  for (Instruction &I : F.getEntryBlock()) {
    auto *Local = dyn_cast<AllocaInst>(&I);
    if (!Local || !Local->getAllocatedType()->isIntOrPtrTy() || !isAllocaPromotable(Local))
      continue;
    if (!isSetOnce(*Local, DT)) {
      if (!WalksLeft)
        continue;
      --WalksLeft;
      Unset.push_back(Local);
    }
    Locals.push_back(Local);
  }
  for (AllocaInst *Local : Unset) {
    IRBuilder<> B(Local->getNextNode());
    B.CreateStore(B.CreateFreeze(PoisonValue::get(Local->getAllocatedType())), Local);
  }
  PromoteMemToReg(Locals, DT);
}

void reduceUnoptimised(Function &F, const Extents &Sizes, TargetLibraryInfo &Library,
                       bool ReadsCoverWrites, Remarks &Tally) {
  SmallVector<Mark *> Marks = Mark::allIn(F);
  // After a longjmp the variables have values that no path in the function gives them.
  if (F.callsFunctionThatReturnsTwice() ||
      (Marks.size() < 2 && none_of(Marks, [](Mark *M) { return M->kind() == Mark::Escape; })))
    return;
  ValueToValueMapTy CopyOf;
  Function *Copy = copyInstructions(F, CopyOf);
  {
    DominatorTree DT(*Copy);
    LoopInfo Loops(DT);
    promoteVariables(*Copy, DT, Loops);
    AssumptionCache Assumptions(*Copy);
    ScalarEvolution SE(*Copy, Library, Assumptions, DT, Loops);
    Remarks Unheard(*Copy, /*Silent=*/true);
    dropCoveredMarks(*Copy, SE, DT, Library, ReadsCoverWrites, /*Arguments=*/nullptr, Unheard);
    // A size proves no access here: through a pointer, the variable may be dead or poisoned.
    for (Mark *M : Marks) {
      auto *Same = cast_or_null<Mark>(CopyOf.lookup(M));
      if (!Same)
        Tally.drop(*M, Remarks::Covered);
      else if (M->kind() == Mark::Escape && Sizes.cannotFail(*Same, SE))
        Tally.drop(*M, Remarks::Proven);
    }
  }
  Copy->eraseFromParent();
}

/// Whether a debugger would lose a line to stop at if this branch to the next block were gone.
static bool isOnlyCodeOfLine(BranchInst &Jump) {
  auto LineOf = [](const Instruction *I) {
    return I && I->getDebugLoc() ? I->getDebugLoc().getLine() : 0;
  };
  unsigned Line = LineOf(&Jump);
  return Line && Line != LineOf(&Jump.getSuccessor(0)->front());
}

void splitLongBlocks(Function &F) {
  constexpr unsigned Longest = 256;
  SmallVector<Instruction *> Starts, Locals;
  for (BasicBlock &Block : F) {
    unsigned Length = 0;
    for (Instruction &I : reverse(Block)) {
      if (auto *Local = dyn_cast<AllocaInst>(&I); Local && Local->isStaticAlloca())
        Locals.push_back(Local);
      // What is live after a call has been spilled anyway.
      auto *Call = dyn_cast<CallInst>(&I);
      if (!I.isDebugOrPseudoInst() && ++Length > Longest && Call && Call->getCalledFunction() &&
          !Call->getCalledFunction()->isIntrinsic()) {
        Starts.push_back(I.getNextNode());
        Length = 0;
      }
    }
  }
  for (Instruction *Start : Starts)
    Start->getParent()->splitBasicBlock(Start);
  BasicBlock &Entry = F.getEntryBlock();
  for (Instruction *Local : reverse(Locals))
    if (Local->getParent() != &Entry)
      Local->moveBefore(Entry, Entry.getTerminator()->getIterator());
}

void dropIdleJumps(Function &F) {
  for (BasicBlock &Block : make_early_inc_range(F)) {
    BasicBlock *Before = Block.getSinglePredecessor();
    auto *Jump = Before ? dyn_cast<BranchInst>(Before->getTerminator()) : nullptr;
    if (Jump && Jump->isUnconditional() && Before == Block.getPrevNode() &&
        !isOnlyCodeOfLine(*Jump) &&
        none_of(Block, [](Instruction &I) { return isa<AllocaInst>(I); }))
      MergeBlockIntoPredecessor(&Block);
  }
}

} // namespace palloc
