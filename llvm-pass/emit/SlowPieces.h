// Moves the slow paths of unoptimised code to its function's end, without splitting its blocks.
#ifndef PALLOC_PASS_SLOWPIECES_H
#define PALLOC_PASS_SLOWPIECES_H

#include "llvm/IR/IRBuilder.h"

namespace palloc {

/// A filter defines its slow path as an assembler macro, which thus has the filter's registers. A
/// last block, whose branch is never taken, expands the macros. There the unwind rules and line
/// numbers are right, as they would not be in another section.
class SlowPieces {
public:
  explicit SlowPieces(llvm::Function &F);

  /// The labels of the next check: where its slow path starts, and where the program goes on.
  std::string slowLabel() const { return ".Lpalloc_slow_" + name(); }
  std::string passedLabel() const { return ".Lpalloc_passed_" + name(); }

  /// Returns the assembly that is to follow that check's filter.
  std::string add(const std::string &SlowPath, const llvm::DebugLoc &Place);
  void finish();

private:
  std::string name() const;

  llvm::Function &F;
  /// False if a later optimiser may copy a check, and so its labels.
  bool Defers;
  uint64_t FunctionHash;
  llvm::SmallVector<std::pair<std::string, llvm::DebugLoc>> Expansions;
};

} // namespace palloc

#endif
