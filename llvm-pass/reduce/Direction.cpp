// Finds the checks that need no comparison with the lower bound.
#include "reduce/Direction.h"

#include "mark/Roots.h"
#include "support/Mark.h"

#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;

namespace palloc {

/// A step up to this size covers any 32-bit index. An address that wraps in such steps passes
/// through millions of them outside the address space, where its first use fails or faults.
static constexpr uint64_t LargestStep = uint64_t(1) << 40;

static bool goesUp(ScalarEvolution &SE, const SCEV *Offset) {
  if (SE.getUnsignedRangeMax(Offset).ule(LargestStep))
    return true;
  auto Up = [&](const SCEV *Part) { return goesUp(SE, Part); };
  if (auto *Walk = dyn_cast<SCEVAddRecExpr>(Offset))
    return Walk->isAffine() && all_of(Walk->operands(), Up);
  auto *Sum = dyn_cast<SCEVAddExpr>(Offset);
  return Sum && all_of(Sum->operands(), Up);
}

/// The root, phi or select that the pointer is at or above. Null if it may be below.
static Value *floorOf(ScalarEvolution &SE, Value *Pointer) {
  const SCEV *Address = SE.getSCEV(Pointer);
  auto *Start = dyn_cast<SCEVUnknown>(SE.getPointerBase(Address));
  if (!Start || stripArithmetic(Start->getValue()) != Start->getValue() ||
      !goesUp(SE, SE.removePointerBase(Address)))
    return nullptr;
  return Start->getValue();
}

void flagUpwardMarks(Function &F, ScalarEvolution &SE) {
  // A phi or select is at or above its root unless one of its inputs may be below theirs.
  SmallPtrSet<Value *, 32> MayBeBelow;
  SmallVector<Value *> Work;
  DenseMap<Value *, SmallVector<Value *, 2>> Dependants;
  for (Instruction &I : instructions(F))
    if (isJoin(&I))
      for (Value *Input : joinInputs(&I)) {
        if (Value *Floor = floorOf(SE, Input))
          Dependants[Floor].push_back(&I);
        else
          Work.push_back(&I);
      }
  while (!Work.empty())
    if (Value *Join = Work.pop_back_val(); MayBeBelow.insert(Join).second)
      append_range(Work, Dependants.lookup(Join));

  for (Mark *M : Mark::allIn(F)) {
    Value *Floor = floorOf(SE, M->address());
    // A gather's lane has a root that its address does not lead back to.
    bool FromRoot = Floor == M->root() || (Floor && isJoin(Floor));
    if (FromRoot && !MayBeBelow.contains(Floor))
      M->set(Mark::Upward);
  }
}

} // namespace palloc
