// Relates addresses to each other, and says what may happen between two of them being used.
#ifndef PALLOC_PASS_ADDRESSES_H
#define PALLOC_PASS_ADDRESSES_H

#include "llvm/Analysis/ScalarEvolution.h"

namespace palloc {

/// An address as a variable part and a constant. Addresses with one stem move together.
template <typename StemType> struct SplitAddress {
  StemType *Stem;
  int64_t Offset;
};

/// Sees through index arithmetic, as in p[i + 1].
SplitAddress<const llvm::SCEV> splitAddress(llvm::ScalarEvolution &SE, llvm::Value *Address);

/// Sees through constant GEPs only.
SplitAddress<llvm::Value> splitAddress(const llvm::DataLayout &DL, llvm::Value *Address);

/// The uses of a variable, and of addresses computed from it, other than for more arithmetic.
llvm::SmallVector<llvm::Use *> finalUses(llvm::Value &Variable);

/// The bytes from Low up to, but not including, High.
struct Span {
  int64_t Low = INT64_MAX;
  int64_t High = INT64_MIN;

  bool contains(const Span &Other) const { return Low <= Other.Low && Other.High <= High; }
  void include(const Span &Other) {
    Low = std::min(Low, Other.Low);
    High = std::max(High, Other.High);
  }
  void intersect(const Span &Other) {
    Low = std::max(Low, Other.Low);
    High = std::min(High, Other.High);
    if (Low > High)
      *this = {};
  }
  /// The same bytes, counted from `Origin`.
  Span from(int64_t Origin) const {
    return Low > High ? Span() : Span{Low - Origin, High - Origin};
  }
};

/// Whether an object may be freed or resized during the instruction: by this thread, or by another
/// that it synchronises with. A landing pad stands for all that happened on the way to it.
bool mayFree(const llvm::Instruction &I);

/// Whether a check must not move up past the instruction: the program might not get beyond it, or
/// someone could see that it ran.
bool stopsChecks(const llvm::Instruction &I);

} // namespace palloc

#endif
