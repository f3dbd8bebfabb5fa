// Chooses what to check, before the optimiser has mixed functions into each other.
#include "prepare/Prepare.h"

#include "fields/Fields.h"
#include "mark/Allocations.h"
#include "prepare/Fortified.h"
#include "prepare/MovedLoads.h"
#include "prepare/OptOuts.h"
#include "prepare/Resolvers.h"
#include "prepare/StackPattern.h"
#include "prepare/StandIn.h"
#include "sanitizer/Findings.h"
#include "support/IgnoreList.h"
#include "support/Options.h"
#include "support/Runtime.h"
#include "support/Tags.h"
#include "variables/Variadic.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace palloc {

static Error checkModuleIsSupported(const Module &M, const Options &Opts) {
  Triple Target(M.getTargetTriple());
  bool Supported = Target.getArch() == Triple::x86_64 || Target.getArch() == Triple::aarch64;
  if (!Supported || !Target.isOSLinux() || M.getDataLayout().getPointerSizeInBits() != 64)
    return createStringError(inconvertibleErrorCode(),
                             "checks need 64-bit Linux on x86-64 or AArch64, not " + Target.str());
  for (const Function &F : M)
    if (F.hasFnAttribute(Attribute::SanitizeAddress) && !F.hasFnAttribute(PendingTag) &&
        !Opts.AsAddressSanitizer)
      return createStringError(inconvertibleErrorCode(),
                               "-fsanitize=address cannot be combined with Palloc: each needs "
                               "its own malloc. Compile with palloc-cc, which takes that flag");
  return Error::success();
}

static void prepareFunction(Function &F, bool Checked) {
  F.addFnAttr(PendingTag);
  // With this attribute LLVM neither widens loads nor moves them to paths that lack them, and
  // inlines only between functions that agree on it. InstrumentPass takes it off again.
  if (Checked) {
    F.addFnAttr(Attribute::SanitizeAddress);
    exemptVariadicArguments(F);
    return;
  }
  F.removeFnAttr(Attribute::SanitizeAddress);
  // An always_inline function is inlined all the same, so its accesses carry the choice too.
  for (Instruction &I : instructions(F))
    if (I.mayReadOrWriteMemory())
      I.setMetadata(LLVMContext::MD_nosanitize, MDNode::get(F.getContext(), {}));
}

static void tagIndexedLoads(Function &F) {
  for (Instruction &I : instructions(F))
    if (auto *Load = dyn_cast<LoadInst>(&I))
      if (isa<GEPOperator>(Load->getPointerOperand()->stripInBoundsConstantOffsets()))
        Load->setMetadata(IndexedTag, MDNode::get(F.getContext(), {}));
}

static bool loadsVectors(Function &F) {
  return any_of(instructions(F),
                [](Instruction &I) { return isa<LoadInst>(I) && I.getType()->isVectorTy(); });
}

static bool isElementAddress(Value *Pointer) {
  auto *GEP = dyn_cast<GEPOperator>(Pointer);
  return GEP && !GEP->hasAllZeroIndices() &&
         (GEP->getNumIndices() == 1 || GEP->getSourceElementType()->isArrayTy());
}

static void tagIndexedArguments(Function &F) {
  for (Instruction &I : instructions(F))
    if (auto *Call = dyn_cast<CallBase>(&I); Call && any_of(Call->args(), isElementAddress))
      Call->setMetadata(IndexedTag, MDNode::get(F.getContext(), {}));
}

static Error prepareModule(Module &M) {
  Expected<Options> Opts = Options::fromCommandLine();
  if (!Opts)
    return Opts.takeError();
  if (Error Failure = checkModuleIsSupported(M, *Opts))
    return Failure;
  IgnoreList Ignored;
  for (const std::string &Path : Opts->IgnoreLists)
    if (Error Failure = Ignored.load(Path))
      return Failure;

  inlineFortifiedPrinters(M);
  SmallPtrSet<const GlobalValue *, 8> OptedOut = takeOptOuts(M, Opts->AsAddressSanitizer);
  SmallPtrSet<Function *, 4> Early = isolateResolvers(M);
  for (Function &F : M) {
    if (F.isDeclaration() || F.hasFnAttribute(DoneTag) || F.hasFnAttribute(Attribute::Naked) ||
        Early.contains(&F))
      F.removeFnAttr(Attribute::SanitizeAddress);
    else
      prepareFunction(F, !OptedOut.contains(&F) && !Ignored.ignores(F));
  }
  if (Opts->Strict)
    redirectAssertions(M, *Opts);
  addFieldChecks(M, *Opts, Ignored);
  if (Opts->Strict)
    fillStackArrays(M);
  for_each(M, Opts->Harden ? tagIndexedLoads : tagIndexedArguments);
  if (Opts->Harden && none_of(M, loadsVectors))
    M.getOrInsertNamedMetadata(ScalarSourceTag);
  for (GlobalVariable &G : M.globals())
    if (Ignored.ignores(G) || OptedOut.contains(&G))
      G.addAttribute(DoneTag);
  if (Opts->AsAddressSanitizer) {
    announceStandIn(M);
    addPairChecks(M);
    tagLateGlobals(M, Ignored);
  }
  recordReplacedOperators(M);
  pinLoads(M);
  M.getOrInsertNamedMetadata(PendingTag);
  return Error::success();
}

PreservedAnalyses PreparePass::run(Module &M, ModuleAnalysisManager &) {
  if (Error Failure = prepareModule(M))
    M.getContext().emitError("palloc: " + toString(std::move(Failure)));
  return PreservedAnalyses::none();
}

} // namespace palloc
