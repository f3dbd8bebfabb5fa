// Finds the code whose checks -palloc-skip-hot-cutoff leaves out.
#include "mark/HotCode.h"

#include "llvm/Analysis/BlockFrequencyInfo.h"
#include "llvm/IR/DiagnosticInfo.h"
#include "llvm/IR/DiagnosticPrinter.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/ProfileSummary.h"

#include <cmath>

using namespace llvm;

namespace palloc {
namespace {

struct MissingProfile : DiagnosticInfo {
  MissingProfile() : DiagnosticInfo(getNextAvailablePluginDiagnosticKind(), DS_Warning) {}

  void print(DiagnosticPrinter &Printer) const override {
    Printer << "palloc: --palloc-skip-hot-cutoff needs a profile, so every check stays; add "
               "-fprofile-use=FILE";
  }
};

} // namespace

HotCode::HotCode(Module &M, const Options &Opts, const ProfileSummaryInfo &Profile,
                 FunctionAnalysisManager &Analyses)
    // A profile's summary stops just short of the whole.
    : Cutoff(std::min(int(std::lround(Opts.SkipHotCutoff * ProfileSummary::Scale)),
                      ProfileSummary::Scale - 1)),
      Profile(Profile), Analyses(Analyses) {
  if (Cutoff && !Profile.hasProfileSummary()) {
    Cutoff = 0;
    if (any_of(M, [](Function &F) { return !F.isDeclaration(); }))
      M.getContext().diagnose(MissingProfile());
  }
}

InstructionSet HotCode::in(Function &F) const {
  InstructionSet Hot;
  if (!Cutoff || !F.hasProfileData())
    return Hot;
  Analyses.invalidate(F, PreservedAnalyses::none());
  const BlockFrequencyInfo &Frequencies = Analyses.getResult<BlockFrequencyAnalysis>(F);
  for (BasicBlock &Block : F) {
    uint64_t Count = Frequencies.getBlockProfileCount(&Block).value_or(0);
    if (Count && Profile.isHotCountNthPercentile(Cutoff, Count))
      for (Instruction &I : Block)
        Hot.insert(&I);
  }
  Analyses.invalidate(F, PreservedAnalyses::none());
  return Hot;
}

bool HotCode::isOftenCalled(const Function &F) const {
  uint64_t Count = Cutoff && F.hasProfileData() ? F.getEntryCount()->getCount() : 0;
  return Count && Profile.isHotCountNthPercentile(Cutoff, Count);
}

} // namespace palloc
