// Finds the code whose checks -palloc-skip-hot-cutoff leaves out.
#ifndef PALLOC_PASS_HOTCODE_H
#define PALLOC_PASS_HOTCODE_H

#include "support/Options.h"

#include "llvm/Analysis/ProfileSummaryInfo.h"
#include "llvm/IR/PassManager.h"

namespace palloc {

using InstructionSet = llvm::SmallPtrSet<const llvm::Instruction *, 1>;

class HotCode {
public:
  /// Warns if the option is given without a profile.
  HotCode(llvm::Module &M, const Options &Opts, const llvm::ProfileSummaryInfo &Profile,
          llvm::FunctionAnalysisManager &Analyses);

  InstructionSet in(llvm::Function &F) const;
  bool isOftenCalled(const llvm::Function &F) const;

private:
  int Cutoff; ///< in millionths of the profile's counts; 0 if nothing is hot
  const llvm::ProfileSummaryInfo &Profile;
  llvm::FunctionAnalysisManager &Analyses;
};

} // namespace palloc

#endif
