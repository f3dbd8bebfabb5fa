// Finds the stack variables that may be used after their time.
#ifndef PALLOC_PASS_LIFETIMES_H
#define PALLOC_PASS_LIFETIMES_H

#include "support/Options.h"

#include "llvm/IR/IntrinsicInst.h"

namespace palloc {

llvm::SmallVector<llvm::IntrinsicInst *> lifetimeMarkers(llvm::Value &Variable);

inline bool startsLifetime(const llvm::IntrinsicInst *Marker) {
  return Marker->getIntrinsicID() == llvm::Intrinsic::lifetime_start;
}

/// Whether some path leads from an end marker to one of the points, with no start between.
bool mayBeDeadAt(llvm::ArrayRef<llvm::Instruction *> Points,
                 llvm::ArrayRef<llvm::IntrinsicInst *> Markers);

/// Whether each lifetime marker belongs to one alloca, and control flow is as it seems.
bool hasReliableMarkers(llvm::Function &F);

/// Whether an alloca can be given padding and an entry.
bool canRegister(const llvm::AllocaInst &Local);

/// Routes every use through a call that no analysis sees through. No access is then proved by the
/// variable's size, and each is checked against its entry.
void disguise(llvm::AllocaInst &Local);

/// Whether this module asks for detect_stack_use_after_return, where that option is left at auto.
bool wantsFakeStack(const Options &Opts);

class Lifetimes {
public:
  explicit Lifetimes(const Options &Opts);

  /// Hides from the optimiser each variable that has a use outside its scope. It would take a load
  /// from there to be harmless. Returns true if there is one.
  bool disguiseDead(llvm::Function &F) const;

  /// Call this before any analysis of sizes, and before marks add uses of their own.
  void study(llvm::Function &F) const;

  /// Whether a pointer to the variable may outlive it, so that its entry must say when it is dead.
  static bool isWatched(const llvm::Value &Variable);

  /// Whether a watched variable's address stands for a place on the stack, so that it cannot move.
  static bool isLandmark(const llvm::AllocaInst &Local);

  /// Takes the disguises off.
  static void finish(llvm::Module &M);

  const bool WatchesScopes, WatchesReturns;
};

} // namespace palloc

#endif
