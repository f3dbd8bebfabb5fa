// Drops checks that another check covers, and brings together those that can share a comparison.
#include "reduce/Redundancy.h"

#include "support/Addresses.h"

#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/Analysis/MemoryBuiltins.h"

using namespace llvm;

namespace palloc {
namespace {

/// Names the last point at which something may have been freed: the instruction that did it, or
/// the block where paths with different ones meet.
using Epoch = const Value *;

/// A root, and a stem of addresses from it.
using StemKey = std::pair<const Value *, const SCEV *>;

/// What is known of the addresses around one stem, in the blocks that `Block` dominates.
struct Coverage {
  const BasicBlock *Block = nullptr;
  Span Used;               ///< the program has used these bytes, or is sure to
  Span Readable, Writable; ///< by checks since `CheckedIn`
  Epoch CheckedIn = nullptr;
};

class CoverageWalk {
public:
  CoverageWalk(ScalarEvolution &SE, DominatorTree &DT, const TargetLibraryInfo &Library,
               bool ReadsCoverWrites, Remarks &Tally)
      : SE(SE), DT(DT), Library(Library), ReadsCoverWrites(ReadsCoverWrites), Tally(Tally) {}

  /// Blocks must come in a depth-first order of the dominator tree.
  void visit(BasicBlock &Block, Epoch Now);

private:
  Coverage &coverage(StemKey Key, const BasicBlock *Block);
  void visitAllocation(CallBase &Call, Epoch Now);
  void visitAccess(Mark &M, Epoch Now);
  void visitEscape(Mark &M);

  ScalarEvolution &SE;
  DominatorTree &DT;
  const TargetLibraryInfo &Library;
  bool ReadsCoverWrites;
  Remarks &Tally;
  DenseMap<StemKey, SmallVector<Coverage, 1>> Scopes;
};

} // namespace

/// The epoch at each block's start. Each round assumes that no loop frees, unless an earlier round
/// found that it does.
static DenseMap<const BasicBlock *, Epoch> findEpochs(Function &F) {
  ReversePostOrderTraversal<Function *> Order(&F);
  DenseMap<const BasicBlock *, Epoch> AtStart, LastFree;
  for (BasicBlock &Block : F)
    for (Instruction &I : Block)
      if (mayFree(I))
        LastFree[&Block] = &I;

  auto Incoming = [&](const BasicBlock *Block) -> Epoch {
    Epoch Common = nullptr;
    for (const BasicBlock *From : predecessors(Block)) {
      Epoch AtEnd = LastFree.count(From) ? LastFree.lookup(From) : AtStart.lookup(From);
      if (AtEnd && Common && AtEnd != Common)
        return Block;
      if (AtEnd)
        Common = AtEnd;
    }
    return Common ? Common : Block;
  };
  SmallPtrSet<const BasicBlock *, 32> Mixed;
  for (bool Changed = true; Changed;) {
    AtStart.clear();
    for (BasicBlock *Block : Order) {
      Epoch Start = Mixed.contains(Block) ? Block : Incoming(Block);
      AtStart[Block] = Start;
    }
    Changed = false;
    for (BasicBlock *Block : Order)
      if (Incoming(Block) != AtStart.lookup(Block))
        Changed |= Mixed.insert(Block).second;
  }
  return AtStart;
}

Coverage &CoverageWalk::coverage(StemKey Key, const BasicBlock *Block) {
  SmallVector<Coverage, 1> &Stack = Scopes[Key];
  while (!Stack.empty() && !DT.dominates(Stack.back().Block, Block))
    Stack.pop_back();
  if (Stack.empty() || Stack.back().Block != Block) {
    Coverage Inherited = Stack.empty() ? Coverage() : Stack.back();
    Inherited.Block = Block;
    Stack.push_back(Inherited);
  }
  return Stack.back();
}

void CoverageWalk::visitAllocation(CallBase &Call, Epoch Now) {
  // Only the library's word is taken: a program's own allocator may return less than it promises.
  LibFunc Which;
  if (!Call.getCalledFunction() || !Library.getLibFunc(*Call.getCalledFunction(), Which))
    return;
  std::optional<APInt> Size = getAllocSize(&Call, &Library);
  if (!Size || !Call.hasFnAttr(Attribute::AllocSize) || Size->ugt(MaxOffset))
    return;
  Coverage &Known = coverage({&Call, SE.getSCEV(&Call)}, Call.getParent());
  Known.Used = Known.Readable = Known.Writable = {0, Size->getSExtValue()};
  Known.CheckedIn = Now;
}

void CoverageWalk::visitAccess(Mark &M, Epoch Now) {
  std::optional<int64_t> Size = M.fixedSize();
  if (!Size)
    return;
  auto [Stem, Offset] = splitAddress(SE, M.address());
  Span Bytes{Offset, Offset + *Size};
  Coverage &Known = coverage({M.root(), Stem}, M.getParent());
  Known.Used.include(Bytes);
  if (M.has(Mark::Assumed))
    return;
  if (Known.CheckedIn != Now)
    Known.Readable = Known.Writable = Span();
  Known.CheckedIn = Now;
  bool Writes = M.kind() == Mark::Write;
  if ((Writes ? Known.Writable : Known.Readable).contains(Bytes)) {
    Tally.drop(M, Remarks::Covered);
    return;
  }
  Known.Readable.include(Bytes);
  if (Writes || ReadsCoverWrites || *Size == 1)
    Known.Writable.include(Bytes);
}

void CoverageWalk::visitEscape(Mark &M) {
  auto [Stem, Offset] = splitAddress(SE, M.address());
  // The root itself is in bounds or has its permit. What lies between it and the used bytes may
  // not.
  bool IsRoot = Stem == SE.getSCEV(M.root()) && Offset == 0;
  if (IsRoot || coverage({M.root(), Stem}, M.getParent()).Used.contains({Offset, Offset}))
    Tally.drop(M, Remarks::Covered);
}

void CoverageWalk::visit(BasicBlock &Block, Epoch Now) {
  // Escapes wait for the accesses that are sure to follow them, as in *cursor++.
  SmallVector<Mark *> Escapes;
  for (Instruction &I : make_early_inc_range(Block)) {
    if (auto *M = dyn_cast<Mark>(&I)) {
      if (M->kind() == Mark::Escape)
        Escapes.push_back(M);
      else
        visitAccess(*M, Now);
      continue;
    }
    if (I.isTerminator() || stopsChecks(I)) {
      for (Mark *M : Escapes)
        visitEscape(*M);
      Escapes.clear();
    }
    if (mayFree(I))
      Now = &I;
    if (auto *Call = dyn_cast<CallBase>(&I))
      if (Call->getType()->isPointerTy())
        visitAllocation(*Call, Now);
  }
}

void dropCoveredMarks(Function &F, ScalarEvolution &SE, DominatorTree &DT,
                      const TargetLibraryInfo &Library, bool ReadsCoverWrites, Remarks &Tally) {
  DenseMap<const BasicBlock *, Epoch> Epochs = findEpochs(F);
  CoverageWalk Walk(SE, DT, Library, ReadsCoverWrites, Tally);
  for (DomTreeNode *Node : depth_first(DT.getRootNode()))
    Walk.visit(*Node->getBlock(), Epochs.lookup(Node->getBlock()));
}

void gatherNearbyMarks(Function &F, ScalarEvolution &SE) {
  struct Run {
    Value *FirstAddress;
    int64_t FirstOffset;
    Mark *Last;
  };
  for (BasicBlock &Block : F) {
    SmallDenseMap<StemKey, Run> Runs;
    for (Instruction &I : make_early_inc_range(Block)) {
      auto *M = dyn_cast<Mark>(&I);
      if (!M && !Runs.empty() && stopsChecks(I))
        Runs.clear();
      if (!M || !M->fixedSize() || M->has(Mark::HandsOver))
        continue;
      auto [Stem, Offset] = splitAddress(SE, M->address());
      auto [Found, IsFirst] = Runs.try_emplace({M->root(), Stem}, Run{M->address(), Offset, M});
      if (IsFirst)
        continue;
      Run &R = Found->second;
      M->moveAfter(R.Last);
      IRBuilder<> B(M);
      M->setAddress(B.CreateGEP(B.getInt8Ty(), R.FirstAddress, B.getInt64(Offset - R.FirstOffset)));
      R.Last = M;
    }
  }
}

} // namespace palloc
