// The order of the work: mark accesses, drop and merge checks, register variables, emit.
#include "Instrument.h"

#include "emit/DirectCalls.h"
#include "emit/Emit.h"
#include "emit/OnePiece.h"
#include "fields/FieldCheck.h"
#include "fields/Fields.h"
#include "mark/Allocations.h"
#include "mark/AsmOutputs.h"
#include "mark/Escapes.h"
#include "mark/LibCalls.h"
#include "mark/Overlaps.h"
#include "mark/RebasedRoots.h"
#include "mark/RootedCopies.h"
#include "mark/UsedResults.h"
#include "prepare/MovedLoads.h"
#include "reduce/Direction.h"
#include "reduce/Epochs.h"
#include "reduce/Extents.h"
#include "reduce/Frees.h"
#include "reduce/Gather.h"
#include "reduce/Loops.h"
#include "reduce/Redundancy.h"
#include "reduce/SizedCopies.h"
#include "reduce/Speculation.h"
#include "reduce/Unoptimised.h"
#include "sanitizer/Findings.h"
#include "support/Addresses.h"
#include "support/Coverage.h"
#include "support/Tags.h"
#include "variables/Globals.h"
#include "variables/Stack.h"

#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

using namespace llvm;

namespace palloc {

/// The harden level leaves a read unchecked if it is this narrow, and this near to its root.
static constexpr int64_t WaivedReadSize = 64, WaivedReadDistance = 256;

static bool isNearRead(Mark &M) {
  const DataLayout &DL = M.getModule()->getDataLayout();
  auto [Stem, Offset] = splitAddress(DL, M.address());
  std::optional<int64_t> Size = M.fixedSize();
  // Until marks are gathered, each is right before its access.
  return !M.getNextNode()->hasMetadata(IndexedTag) && Stem == M.root() && Size &&
         *Size <= WaivedReadSize &&
         Span{-WaivedReadDistance, WaivedReadDistance}.contains({Offset, Offset + *Size}) &&
         !knownVariable(Stem, DL);
}

static bool isWaived(Mark &M, const Options &Opts) {
  return Opts.Harden && M.kind() == Mark::Read && !M.has(Mark::ByCall) &&
         (Opts.OnlyWrites || isNearRead(M));
}

static void flagWidenedReads(Function &F) {
  for (Mark *M : Mark::allIn(F))
    if (isa<LoadInst>(M->getNextNode()) && M->getNextNode()->getType()->isVectorTy())
      M->set(Mark::Widened);
}

/// The production levels excuse an aligned over-read. A copy stands for one only up to a word.
static void flagLongCopies(Function &F) {
  constexpr int64_t WordSize = 8;
  for (Mark *M : Mark::allIn(F))
    if (M->has(Mark::ByCall) && M->kind() == Mark::Read && M->fixedSize() > WordSize &&
        isPowerOf2_64(*M->fixedSize()))
      M->set(Mark::Widened);
}

static void reduceMarks(Function &F, Runtime &RT, const Extents &Sizes, CheckedArguments &Arguments,
                        FunctionAnalysisManager &Analyses) {
  const Options &Opts = RT.Opts;
  Remarks Tally(F);
  bool Optimize = Opts.Optimize && !F.hasOptNone();
  auto Evolution = [&]() -> ScalarEvolution & {
    return Analyses.getResult<ScalarEvolutionAnalysis>(F);
  };
  if (F.getParent()->getNamedMetadata(ScalarSourceTag))
    flagWidenedReads(F);
  if (Opts.Harden)
    flagLongCopies(F);
  Sizes.addPoisonChecks(F);
  if (Optimize)
    Sizes.settle(F, Evolution(), Tally);
  else if (Opts.Optimize)
    Sizes.settleConstantOffsets(F, Tally);

  SmallVector<std::pair<Mark *, Remarks::Fate>> LeftOut;
  for (Mark *M : Mark::allIn(F)) {
    bool Waived = isWaived(*M, Opts);
    if (Waived || M->has(Mark::Skipped)) {
      M->set(Mark::Assumed);
      LeftOut.emplace_back(M, Waived ? Remarks::Waived : Remarks::Skipped);
    }
  }
  if (!F.hasOptNone())
    guardSpeculatedLoads(F);
  auto DropCovered = [&](CheckedArguments *Across) {
    dropCoveredMarks(F, Evolution(), Analyses.getResult<DominatorTreeAnalysis>(F),
                     Analyses.getResult<TargetLibraryAnalysis>(F), !Opts.Harden, Across, Tally);
  };
  if (Optimize)
    DropCovered(&Arguments);
  else if (Opts.Optimize)
    reduceUnoptimised(F, Sizes, Analyses.getResult<TargetLibraryAnalysis>(F), !Opts.Harden, Tally);
  for (auto [M, Why] : LeftOut)
    Tally.drop(*M, Why);

  if (Optimize && !Opts.CallQueries) {
    flagUpwardMarks(F, Evolution());
    if (gatherNearbyMarks(F, Evolution()))
      DropCovered(nullptr);
    if (!F.hasOptSize() && Opts.ChecksAccesses)
      hoistLoopMarks(Evolution(), Analyses.getResult<DominatorTreeAnalysis>(F),
                     Analyses.getResult<LoopAnalysis>(F), Analyses.getResult<AAManager>(F), RT,
                     Tally);
  }
  Analyses.invalidate(F, PreservedAnalyses::none());
  Tally.finish(Analyses.getResult<LoopAnalysis>(F));
}

/// The optimiser drops the line of an access that it merges or moves. The nearest line in the same
/// block is a better thing to report than none.
static void giveMarksLines(Function &F) {
  auto HasLine = [](const Instruction &I) { return I.getDebugLoc() && I.getDebugLoc().getLine(); };
  if (!F.getSubprogram())
    return;
  for (BasicBlock &Block : F) {
    DebugLoc Next;
    for (Instruction &I : reverse(Block)) {
      if (HasLine(I) && !I.isDebugOrPseudoInst())
        Next = I.getDebugLoc();
      else if (auto *M = dyn_cast<Mark>(&I)) {
        auto *Address = dyn_cast<Instruction>(M->address());
        if (Address && HasLine(*Address))
          M->setDebugLoc(Address->getDebugLoc());
        else if (Next)
          M->setDebugLoc(Next);
      }
    }
  }
}

static void dropMarks(Function &F) {
  for (Mark *M : Mark::allIn(F)) {
    M->replaceAllUsesWith(ConstantInt::getFalse(F.getContext()));
    M->eraseFromParent();
  }
}

static void finishFunction(Function &F) {
  F.removeFnAttr(PendingTag);
  F.removeFnAttr(Attribute::SanitizeAddress);
  F.addFnAttr(DoneTag);
  // A link-time optimiser must not take these for granted any more.
  F.removeFnAttr(Attribute::Memory);
  F.removeFnAttr(Attribute::WillReturn);
}

PreservedAnalyses InstrumentPass::run(Module &M, ModuleAnalysisManager &AM) {
  NamedMDNode *Pending = M.getNamedMetadata(PendingTag);
  if (!Pending)
    return PreservedAnalyses::all();
  Pending->eraseFromParent();
  unpinLoads(M);
  Options Opts = cantFail(Options::fromCommandLine());
  FunctionAnalysisManager &Analyses =
      AM.getResult<FunctionAnalysisManagerModuleProxy>(M).getManager();
  CoverageHooks Hooks(M);
  Runtime RT(M, Opts);
  ProfileSummaryInfo Profile(M);
  HotCode Hot(M, Opts, Profile, Analyses);
  for (Function &F : M)
    if (!F.isDeclaration())
      lowerFieldChecks(F, Hot.in(F), RT);
  FieldCheck::erasePlaceholders(M);
  announceInitialisers(M, RT);

  SmallVector<Function *> Functions;
  for (Function &F : M)
    if (F.hasFnAttribute(PendingTag) && !F.isDeclarationForLinker())
      Functions.push_back(&F);
  for (Function *F : Functions) {
    EliminateUnreachableBlocks(*F, nullptr, /*KeepOneInputPHIs=*/true);
    copyAsmGotoOutputs(*F);
  }

  if (!Opts.Harden)
    declareUsedResults(Functions);

  Lifetimes Watched(Opts);
  for (Function *F : Functions)
    Watched.study(*F);

  if (Opts.Optimize) {
    tagFunctionsThatFreeNothing(M);
    copyForVariables(M, Functions);
  }
  Extents Sizes(M);
  LibCalls Libc(M, RT);
  RootedCopies Copies;
  if (!Opts.Harden)
    Copies.prepare(Functions);
  CheckedArguments Arguments(M);
  sortCallersFirst(Functions);
  for (size_t I = 0; I < Functions.size(); ++I) {
    Function &F = *Functions[I];
    markFunction(F, F.hasFnAttribute(Attribute::SanitizeAddress), !Opts.Harden, Hot.in(F), Libc);
    if (!F.hasOptNone())
      mergeEqualRoots(F);
    giveMarksLines(F);
    Copies.flagArguments(F);
    Analyses.invalidate(F, PreservedAnalyses::none());
    simplifyRebasedRoots(F, [&]() -> LoopInfo & { return Analyses.getResult<LoopAnalysis>(F); });
    reduceMarks(F, RT, Sizes, Arguments, Analyses);
    Copies.redirectCalls(F, Functions);
    encodeEscapes(F);
    emitRebasedRoots(F, RT, /*Inline=*/!F.hasOptNone());
    Analyses.invalidate(F, PreservedAnalyses::none());
  }
  Copies.eraseUnused();

  if (Opts.Strict)
    dropFieldBundles(M);

  TargetLibraryInfoImpl Library{Triple(M.getTargetTriple())};
  TargetLibraryInfo LibraryInfo(Library);
  LookupAnalysis Lookups(LibraryInfo);
  GlobalVariables Globals(M, Lookups);
  std::vector<StackVariables> Frames;
  for (Function *F : Functions) {
    Frames.emplace_back(*F, Lookups, Watched);
    if (Hot.isOftenCalled(*F))
      Frames.back().skip();
  }

  redirectAllocations(M, Functions, RT);

  for (Function *F : Functions)
    if (F->hasFnAttribute(Attribute::SanitizeAddress) && checkOverlaps(*F, RT))
      Analyses.invalidate(*F, PreservedAnalyses::none());

  Descriptors Names(M);
  for (auto [F, Frame] : zip(Functions, Frames)) {
    auto Frequencies = [&, F = F] {
      return F->hasOptNone() ? nullptr : &Analyses.getResult<BlockFrequencyAnalysis>(*F);
    };
    if (!F->hasOptNone() && RT.usesRoomTable())
      pinScopeEnds(*F);
    if (Frame.addRegistration(Frequencies(), RT, Names))
      Analyses.invalidate(*F, PreservedAnalyses::none());
    if (!Opts.ChecksAccesses)
      dropMarks(*F);
    else if (F->hasOptNone() || Opts.CallQueries)
      emitInOnePiece(*F, RT, Names);
    else
      emitInline(*F, Analyses.getResult<DominatorTreeAnalysis>(*F),
                 Analyses.getResult<LoopAnalysis>(*F), *Frequencies(), Profile, RT, Names);
    Frame.pad(Opts.AsAddressSanitizer);
    if (F->hasOptNone())
      splitLongBlocks(*F);
    Analyses.invalidate(*F, PreservedAnalyses::none());
  }
  guardLateGlobals(M, RT);
  for (Function *F : Functions)
    if (Opts.ExpectsInterposer && F->hasFnAttribute(Attribute::SanitizeAddress))
      callPastInterposer(*F);
  if (Opts.AsAddressSanitizer)
    announceDefinitions(M, RT);
  for (Function &F : M) {
    F.removeFnAttr(FreesNothingTag);
    if (F.hasFnAttribute(PendingTag))
      finishFunction(F);
  }
  Globals.padAndRegister(RT, Names);
  Mark::erasePlaceholder(M);
  Lifetimes::finish(M);
  Hooks.restore();
  return PreservedAnalyses::none();
}

} // namespace palloc
