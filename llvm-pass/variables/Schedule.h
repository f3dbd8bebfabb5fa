// Decides where each stack variable is entered, ended and painted.
#ifndef PALLOC_PASS_SCHEDULE_H
#define PALLOC_PASS_SCHEDULE_H

#include "variables/LateEntry.h"
#include "variables/Lifetimes.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/BlockFrequencyInfo.h"

namespace palloc {

/// The top byte of a live variable's end word.
constexpr unsigned AliveByte = 0;

/// All that is to be written for one variable.
struct Schedule {
  /// A place where it is entered.
  struct Site {
    llvm::Instruction *At;
    bool MayBeEntered, IsRare;
  };

  /// A marker or exit that it may have been entered at.
  struct Change {
    llvm::Instruction *At;
    std::optional<unsigned> State; ///< the top byte to store, if any
    /// Whether the room table has to follow: never, always, or if the variable has been entered.
    enum { Never, Always, IfEntered } Paints = Never;
    bool IsRare = false;
  };

  StackVariable &Variable;
  llvm::SmallVector<llvm::IntrinsicInst *> Markers;
  bool Scoped = false; ///< it is entered anew in each scope, and not once for the function
  bool IsLate = false;
  bool IsPainted = false;
  bool IsAlwaysEntered = false; ///< by its one site, before each change of its state
  llvm::SmallVector<Site, 2> Sites = {};
  llvm::SmallVector<Change> Changes = {};
  /// Unoptimised code enters a loop's variable here in the first round, and takes its address
  /// from here in each.
  llvm::Instruction *RoundStart = nullptr;
  /// Locals for its end word, and for its address between two rounds of its scope.
  llvm::AllocaInst *EndWord = nullptr, *SavedAddress = nullptr;
};

class Scheduler {
public:
  /// Drops the function's lifetime markers if they cannot be relied on.
  Scheduler(llvm::Function &F, size_t VariableCount, const Lifetimes &Times,
            const llvm::BlockFrequencyInfo *Frequencies, bool UsesRoomTable);

  /// Plan all variables before adding any block.
  Schedule plan(StackVariable &Variable);

  bool isExit(llvm::Instruction &I) const { return Exits.contains(&I); }
  /// The top byte for a variable that ends here. `InFunction` is the one if the function goes on.
  unsigned stateAfter(llvm::Instruction &End, bool Watched, unsigned InFunction) const;

private:
  /// Whether the function is left after this instruction, before anything else can be checked.
  bool exitFollows(const llvm::Instruction &I) const { return BeforeExits.contains(&I); }
  void dropMarkers();
  bool isCrowded() const;
  bool runsLessThan(double Share, const llvm::Instruction &I) const;
  bool paintsByCall(const llvm::Instruction &At) const;
  bool hasRareScopes(llvm::ArrayRef<llvm::IntrinsicInst *> Markers) const;
  llvm::IntrinsicInst *onlyStart(const Schedule &Plan);
  EntryPlan planEntry(const Schedule &Plan);
  std::optional<unsigned> stateAt(llvm::Instruction &At, const Schedule &Plan) const;
  bool isSurelyEntered(llvm::Instruction &At, const Schedule &Plan);
  void planPaint(Schedule &Plan);
  LateEntryPlanner &planner() { return Planner ? *Planner : Planner.emplace(F); }

  llvm::Function &F;
  size_t VariableCount;
  const Lifetimes &Times;
  const llvm::BlockFrequencyInfo *Frequencies;
  bool UsesRoomTable;
  llvm::SetVector<llvm::Instruction *> Exits;
  llvm::SmallPtrSet<const llvm::Instruction *, 16> BeforeExits;
  /// Where a variable's dropped start markers were. It loses its poison there all the same.
  llvm::DenseMap<llvm::Value *, llvm::SmallVector<llvm::Instruction *, 1>> Restarts;
  std::optional<LateEntryPlanner> Planner;
};

} // namespace palloc

#endif
