// Tells the user what became of each check: -Rpass=palloc, -Rpass-missed and -Rpass-analysis.
#include "support/Remarks.h"

#include "llvm/IR/DiagnosticInfo.h"

using namespace llvm;

namespace palloc {

static constexpr char RemarkPass[] = "palloc";

static constexpr struct {
  StringLiteral Name, Reason;
} Fates[Remarks::FateCount] = {
    {"proven", "it is always in bounds"},
    {"covered", "another check covers it"},
    {"hoisted", "one check before the loop covers it"},
    {"waived", "the level leaves it out"},
    {"skipped", "the profile says that it is hot"},
};

static std::string describeMark(const Mark &M) {
  if (M.kind() == Mark::Escape)
    return "check of an escaping pointer";
  std::string Text = M.kind() == Mark::Write ? "check of a write" : "check of a read";
  if (std::optional<int64_t> Size = M.fixedSize())
    Text += " of size " + std::to_string(*Size);
  return Text;
}

Remarks::Remarks(Function &F, bool Silent)
    : F(F),
      Wanted(!Silent && (F.getContext().getLLVMRemarkStreamer() ||
                         F.getContext().getDiagHandlerPtr()->isAnyRemarkEnabled(RemarkPass))) {}

void Remarks::drop(Mark &M, Fate Why) {
  ++Counts[Why];
  if (Wanted)
    F.getContext().diagnose(OptimizationRemark(RemarkPass, Fates[Why].Name, &M)
                            << describeMark(M) << " dropped: " << Fates[Why].Reason);
  M.eraseFromParent();
}

void Remarks::skip(const Instruction &At, const Twine &Check) {
  At.getContext().diagnose(OptimizationRemark(RemarkPass, Fates[Skipped].Name, &At)
                           << Check.str() << " dropped: " << Fates[Skipped].Reason);
}

void Remarks::finish(const LoopInfo &Loops) {
  if (!Wanted)
    return;
  unsigned Remaining = 0;
  for (Mark *M : Mark::allIn(F)) {
    if (M->kind() == Mark::Probe || M->has(Mark::Fallback))
      continue;
    ++Remaining;
    std::string Text = describeMark(*M) + " remains";
    if (unsigned Depth = Loops.getLoopDepth(M->getParent()))
      Text += " at loop depth " + std::to_string(Depth);
    F.getContext().diagnose(OptimizationRemarkMissed(RemarkPass, "remains", M) << Text);
  }
  std::string Text =
      "checks in " + F.getName().str() + ": " + std::to_string(Remaining) + " remain";
  for (unsigned Why = 0; Why < FateCount; ++Why)
    if (Why != Skipped || Counts[Why])
      Text += ", " + std::to_string(Counts[Why]) + " " + Fates[Why].Name.str();
  F.getContext().diagnose(
      OptimizationRemarkAnalysis(RemarkPass, "summary", F.getSubprogram(), &F.getEntryBlock())
      << Text);
}

} // namespace palloc
