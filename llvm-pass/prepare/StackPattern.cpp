// Fills stack arrays with a pattern, so that a missing terminator is not made up for by luck.
#include "prepare/StackPattern.h"

#include "reduce/Extents.h"
#include "support/Runtime.h"
#include "variables/Lifetimes.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

/// No character that text is split at, and as a pointer no address.
static constexpr uint8_t StackPatternByte = 0xaa;

/// A larger variable is seldom used whole, and the rest of its pages stay untouched.
static constexpr uint64_t LongestStackFill = 64 << 10;

static bool hasArray(Type *T) { return T->isArrayTy() || any_of(T->subtypes(), hasArray); }

static void fillBefore(Instruction *Place, AllocaInst &Local) {
  IRBuilder<> B(Place);
  Value *Size = allocationSize(B, Local), *Most = B.getInt64(LongestStackFill);
  Size = B.CreateSelect(B.CreateICmpULT(Size, Most), Size, Most);
  hideFromSanitizers(B.CreateMemSet(&Local, B.getInt8(StackPatternByte), Size, Local.getAlign()));
}

static void fillStackArray(AllocaInst &Local) {
  SmallVector<IntrinsicInst *> Markers = lifetimeMarkers(Local);
  for (IntrinsicInst *Marker : Markers)
    if (startsLifetime(Marker))
      fillBefore(Marker->getNextNode(), Local);
  // A coroutine has no frame yet as it is entered.
  if (!Markers.empty() || Local.getFunction()->isPresplitCoroutine())
    return;
  Instruction *Place = Local.getNextNode();
  while (isa<AllocaInst>(Place))
    Place = Place->getNextNode();
  fillBefore(Place, Local);
}

void fillStackArrays(Module &M) {
  SmallVector<AllocaInst *> Arrays;
  for (Function &F : M)
    if (F.hasFnAttribute(Attribute::SanitizeAddress))
      for (Instruction &I : instructions(F))
        if (auto *Local = dyn_cast<AllocaInst>(&I);
            Local && canRegister(*Local) &&
            (Local->isArrayAllocation() || hasArray(Local->getAllocatedType())))
          Arrays.push_back(Local);
  for (AllocaInst *Local : Arrays)
    fillStackArray(*Local);
}

} // namespace palloc
