// Tells the user what became of each check: -Rpass=palloc, -Rpass-missed and -Rpass-analysis.
#ifndef PALLOC_PASS_REMARKS_H
#define PALLOC_PASS_REMARKS_H

#include "support/Mark.h"

#include "llvm/Analysis/LoopInfo.h"

namespace palloc {

class Remarks {
public:
  enum Fate { Proven, Covered, Hoisted, Waived, Skipped, FateCount };

  explicit Remarks(llvm::Function &F, bool Silent = false);

  /// Erases the mark, and says why.
  void drop(Mark &M, Fate Why);

  /// Says that hot code goes without a check that has no mark.
  static void skip(const llvm::Instruction &At, const llvm::Twine &Check);

  /// Names each check that remains, and sums up the function.
  void finish(const llvm::LoopInfo &Loops);

private:
  llvm::Function &F;
  bool Wanted;
  unsigned Counts[FateCount] = {};
};

} // namespace palloc

#endif
