// Lets the loops of unoptimised code keep their roots' bounds in the frame.
#include "emit/KeptBounds.h"

#include "support/Addresses.h"
#include "support/Runtime.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"

#include <array>

using namespace llvm;

namespace palloc {
namespace {

/// Each takes 24 bytes of the frame. All loops of a function share them.
constexpr unsigned MostKeptBounds = 8;

/// Guesses which values are the same in each round of a loop. A wrong guess only costs time.
class Steadiness {
public:
  explicit Steadiness(const Loop &L);
  /// Values that are worked out in the same way have the same number.
  std::optional<size_t> identify(Value *V, unsigned Depth = 0) const;

private:
  const Loop &L;
  /// What the loop stores to each local, other than the local's own value.
  DenseMap<Value *, SmallVector<Value *, 1>> Stored;
};

} // namespace

Steadiness::Steadiness(const Loop &L) : L(L) {
  for (BasicBlock *Block : L.blocks())
    for (Instruction &I : *Block)
      if (auto *Store = dyn_cast<StoreInst>(&I)) {
        auto *Copied = dyn_cast<LoadInst>(Store->getValueOperand());
        if (!Copied || Copied->getPointerOperand() != Store->getPointerOperand())
          Stored[Store->getPointerOperand()].push_back(Store->getValueOperand());
      }
}

std::optional<size_t> Steadiness::identify(Value *V, unsigned Depth) const {
  constexpr unsigned Deepest = 10;
  auto *I = dyn_cast<Instruction>(V);
  if (!I || !L.contains(I))
    return hash_value(V);
  if (Depth == Deepest || !isa<LoadInst, GetElementPtrInst, CastInst, BinaryOperator>(I))
    return std::nullopt;
  if (auto Found = isa<LoadInst>(I) ? Stored.find(I->getOperand(0)) : Stored.end();
      Found != Stored.end())
    return Found->second.size() == 1 ? identify(Found->second[0], Depth + 1) : std::nullopt;
  size_t Number = I->getOpcode();
  for (Value *Operand : I->operands()) {
    std::optional<size_t> Part = identify(Operand, Depth + 1);
    if (!Part)
      return std::nullopt;
    Number = hash_combine(Number, *Part);
  }
  return Number;
}

/// The bounds of a variable, or of a huge object, may pass to another once it has ended.
static SmallPtrSet<const Loop *, 8> loopsThatMayFree(Function &F, const LoopInfo &Loops) {
  SmallPtrSet<const Loop *, 8> Found;
  for (BasicBlock &Block : F)
    if (const Loop *L = Loops.getLoopFor(&Block); L && any_of(Block, mayFree))
      while (L && Found.insert(L).second)
        L = L->getParentLoop();
  return Found;
}

/// A lookup that is kept pays for itself in about the fifth round.
static bool hasFewRounds(const Loop &L) {
  constexpr uint64_t Few = 4;
  auto *Branch = dyn_cast<BranchInst>(L.getHeader()->getTerminator());
  auto *Test =
      Branch && Branch->isConditional() ? dyn_cast<ICmpInst>(Branch->getCondition()) : nullptr;
  auto *Limit = Test ? dyn_cast<ConstantInt>(Test->getOperand(1)) : nullptr;
  return Limit && ICmpInst::isLT(Test->getPredicate()) && Limit->getValue().ule(Few);
}

static KeptBounds addLocals(Function &F) {
  IRBuilder<> B(&*F.getEntryBlock().begin());
  return {B.CreateAlloca(B.getInt64Ty()), B.CreateAlloca(ArrayType::get(B.getInt64Ty(), 2))};
}

static void emptyBefore(const Loop &L, ArrayRef<KeptBounds> Locals) {
  for (BasicBlock *From : predecessors(L.getHeader())) {
    if (L.contains(From))
      continue;
    IRBuilder<> B(From->getTerminator());
    for (KeptBounds Kept : Locals) {
      hideFromSanitizers(B.CreateStore(B.getInt64(0), Kept.Root));
      hideFromSanitizers(B.CreateStore(B.getInt64(INT64_MAX), Kept.Limits));
    }
  }
}

DenseMap<Mark *, KeptBounds> keepBoundsInLoops(Function &F, ArrayRef<Mark *> Marks) {
  DenseMap<Mark *, KeptBounds> Result;
  if (Marks.empty() || F.size() == 1)
    return Result;
  DominatorTree DT(F);
  LoopInfo Loops(DT);
  SmallPtrSet<const Loop *, 8> Freeing = loopsThatMayFree(F, Loops);
  MapVector<const Loop *, SmallVector<Mark *>> InLoop;
  for (Mark *M : Marks)
    if (const Loop *L = Loops.getLoopFor(M->getParent());
        L && !Freeing.contains(L) && !hasFewRounds(*L))
      InLoop[L].push_back(M);

  // Only an access may use the bounds that a permit gives, so the other marks have locals apart.
  SmallVector<KeptBounds> Locals[2];
  MapVector<const Loop *, std::array<size_t, 2>> UsedInNest;
  for (auto &[L, Own] : InLoop) {
    Steadiness Steady(*L);
    const Loop *Nest = L;
    while (Nest->getParentLoop() && !Freeing.contains(Nest->getParentLoop()))
      Nest = Nest->getParentLoop();
    SmallVector<size_t> Roots[2];
    for (Mark *M : Own) {
      bool Sort = M->kind() > Mark::Write;
      std::optional<size_t> Root = Steady.identify(M->root());
      size_t Number = Root ? find(Roots[Sort], *Root) - Roots[Sort].begin() : MostKeptBounds;
      if (Number == MostKeptBounds)
        continue;
      if (Number == Roots[Sort].size())
        Roots[Sort].push_back(*Root);
      if (Number == Locals[Sort].size())
        Locals[Sort].push_back(addLocals(F));
      Result[M] = Locals[Sort][Number];
      UsedInNest[Nest][Sort] = std::max(UsedInNest[Nest][Sort], Number + 1);
    }
  }
  for (auto &[Nest, Counts] : UsedInNest)
    for (bool Sort : {false, true})
      emptyBefore(*Nest, ArrayRef(Locals[Sort]).take_front(Counts[Sort]));
  return Result;
}

} // namespace palloc
