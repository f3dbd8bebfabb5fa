// Brings together the checks that can share a comparison.
#include "reduce/Gather.h"

#include "support/Addresses.h"
#include "support/Mark.h"

#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/IR/CFG.h"

using namespace llvm;

namespace palloc {
namespace {

/// This bounds the time that the search for a join takes.
constexpr unsigned MostBlocksBetween = 32;

struct Run {
  Value *FirstAddress;
  int64_t FirstOffset;
  Mark *Last;
};

/// By root and stem.
using Runs = SmallDenseMap<std::pair<const Value *, const SCEV *>, Run>;

} // namespace

/// The next block that runs exactly when `Fork` has, with no loop and nothing that stops checks on
/// the ways there. Null if there is none.
static BasicBlock *sureSuccessor(BasicBlock &Fork) {
  // The blocks that have been reached, and how many edges into each have not.
  SmallDenseMap<BasicBlock *, unsigned> Waiting;
  SmallVector<BasicBlock *> Ready = {&Fork};
  for (unsigned Count = 0; !Ready.empty() && Count < MostBlocksBetween; ++Count) {
    BasicBlock *Block = Ready.pop_back_val();
    if (Block != &Fork && Ready.empty() && Waiting.empty())
      return Block;
    if (!isa<BranchInst, SwitchInst>(Block->getTerminator()) ||
        (Block != &Fork && any_of(*Block, stopsChecks)))
      return nullptr;
    for (BasicBlock *Next : successors(Block))
      if (--Waiting.try_emplace(Next, pred_size(Next)).first->second == 0) {
        Waiting.erase(Next);
        Ready.push_back(Next);
      }
  }
  return nullptr;
}

bool gatherNearbyMarks(Function &F, ScalarEvolution &SE) {
  bool PassedBranch = false;
  DenseMap<BasicBlock *, Runs> Inherited;
  for (BasicBlock *Block : ReversePostOrderTraversal<Function *>(&F)) {
    Runs Open = std::move(Inherited[Block]);
    for (Instruction &I : make_early_inc_range(*Block)) {
      auto *M = dyn_cast<Mark>(&I);
      if (!M && !Open.empty() && stopsChecks(I))
        Open.clear();
      if (!M || !M->fixedSize() || M->has(Mark::HandsOver))
        continue;
      auto [Stem, Offset] = splitAddress(SE, M->address());
      auto [Found, IsFirst] = Open.try_emplace({M->root(), Stem}, Run{M->address(), Offset, M});
      if (IsFirst)
        continue;
      Run &R = Found->second;
      PassedBranch |= R.Last->getParent() != Block;
      M->moveAfter(R.Last);
      IRBuilder<> B(M);
      M->setAddress(B.CreateGEP(B.getInt8Ty(), R.FirstAddress, B.getInt64(Offset - R.FirstOffset)));
      R.Last = M;
    }
    if (BasicBlock *Next = Open.empty() ? nullptr : sureSuccessor(*Block))
      Inherited[Next] = std::move(Open);
  }
  return PassedBranch;
}

} // namespace palloc
