// Drops checks that another check covers.
#include "reduce/Redundancy.h"

#include "mark/Roots.h"
#include "reduce/Epochs.h"
#include "reduce/Extents.h"

#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/MemoryBuiltins.h"

using namespace llvm;

namespace palloc {
namespace {

/// This bounds the time that the search for a mark's covers takes.
constexpr unsigned MostBlocksToSearch = 32;

/// A root, and a stem of addresses from it.
using StemKey = std::pair<const Value *, const SCEV *>;

/// What is known of the addresses around one stem, in the blocks that `Block` dominates.
struct Coverage {
  const BasicBlock *Block = nullptr;
  Span Used;      ///< the program has used these bytes, or is sure to
  Checked Passed; ///< by checks since `CheckedIn`
  Epoch CheckedIn = nullptr;
};

class CoverageWalk {
public:
  CoverageWalk(Function &F, ScalarEvolution &SE, DominatorTree &DT,
               const TargetLibraryInfo &Library, bool ReadsCoverWrites, CheckedArguments *Arguments,
               Remarks &Tally);

  /// Blocks must come in a depth-first order of the dominator tree.
  void visit(BasicBlock &Block);
  /// Drops the marks that each path covers with a check of its own.
  void finish();

private:
  Coverage &coverage(StemKey Key, const BasicBlock *Block);
  void learn(StemKey Key, const BasicBlock *Block, Checked Passed, Epoch Now);
  void visitAllocation(CallBase &Call, Epoch Now);
  void visitArguments(CallBase &Call, Epoch Now);
  void visitAccess(Mark &M, Epoch Now);
  void visitEscape(Mark &M);
  bool isCoveredOnEachPath(Mark &M) const;

  ScalarEvolution &SE;
  DominatorTree &DT;
  const TargetLibraryInfo &Library;
  bool ReadsCoverWrites;
  CheckedArguments *Arguments;
  Remarks &Tally;
  Epochs Frees;
  DenseMap<StemKey, SmallVector<Coverage, 1>> Scopes;
  /// What has passed at the end of a block that has a check of the stem after its last free.
  DenseMap<std::pair<StemKey, const BasicBlock *>, Checked> AtEnd;
  /// The marks that remain, and have no free before them in their block.
  SmallVector<Mark *> Exposed;
};

} // namespace

CoverageWalk::CoverageWalk(Function &F, ScalarEvolution &SE, DominatorTree &DT,
                           const TargetLibraryInfo &Library, bool ReadsCoverWrites,
                           CheckedArguments *Arguments, Remarks &Tally)
    : SE(SE), DT(DT), Library(Library), ReadsCoverWrites(ReadsCoverWrites), Arguments(Arguments),
      Tally(Tally), Frees(F) {
  BasicBlock *Entry = &F.getEntryBlock();
  for (Argument &Parameter : F.args())
    if (std::optional<Checked> Given = Arguments ? Arguments->at(Parameter) : std::nullopt)
      learn({&Parameter, SE.getSCEV(&Parameter)}, Entry, *Given, Frees.atStart(Entry));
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

void CoverageWalk::learn(StemKey Key, const BasicBlock *Block, Checked Passed, Epoch Now) {
  Coverage &Known = coverage(Key, Block);
  if (std::exchange(Known.CheckedIn, Now) != Now)
    Known.Passed = {};
  Known.Used.include(Passed.Readable);
  Known.Passed.Readable.include(Passed.Readable);
  Known.Passed.Writable.include(Passed.Writable);
  if (Now == Frees.atEnd(Block))
    AtEnd[{Key, Block}] = Known.Passed;
}

void CoverageWalk::visitAllocation(CallBase &Call, Epoch Now) {
  // Only the library's word is taken: a program's own allocator may return less than it promises.
  LibFunc Which;
  if (!Call.getCalledFunction() || !Library.getLibFunc(*Call.getCalledFunction(), Which))
    return;
  std::optional<APInt> Size = getAllocSize(&Call, &Library);
  if (!Size || !Call.hasFnAttr(Attribute::AllocSize) || Size->ugt(MaxOffset))
    return;
  Span Bytes{0, Size->getSExtValue()};
  learn({&Call, SE.getSCEV(&Call)}, Call.getParent(), {Bytes, Bytes}, Now);
}

void CoverageWalk::visitArguments(CallBase &Call, Epoch Now) {
  if (!Arguments || !Arguments->wants(Call))
    return;
  for (Argument &Parameter : Call.getCalledFunction()->args()) {
    Value *Given = Call.getArgOperand(Parameter.getArgNo());
    // A check against a variable's size does not see its poison, as the callee's would.
    Value *Root = stripArithmetic(Given);
    if (!isPlainPointer(Given) || Parameter.hasPointeeInMemoryValueAttr() ||
        isa<AllocaInst>(Root) || knownVariable(Root, SE.getDataLayout()))
      continue;
    auto [Stem, Offset] = splitAddress(SE, Given);
    Coverage &Known = coverage({Root, Stem}, Call.getParent());
    Checked Passed = Known.CheckedIn == Now ? Known.Passed : Checked();
    Arguments->record(Parameter, {Passed.Readable.from(Offset), Passed.Writable.from(Offset)});
  }
}

static bool covers(const Checked &Passed, const Mark &M, int64_t Offset) {
  return (M.kind() == Mark::Write ? Passed.Writable : Passed.Readable)
      .contains({Offset, Offset + *M.fixedSize()});
}

void CoverageWalk::visitAccess(Mark &M, Epoch Now) {
  std::optional<int64_t> Size = M.fixedSize();
  if (!Size)
    return;
  auto [Stem, Offset] = splitAddress(SE, M.address());
  StemKey Key{M.root(), Stem};
  BasicBlock *Block = M.getParent();
  Span Bytes{Offset, Offset + *Size};
  Coverage &Known = coverage(Key, Block);
  Known.Used.include(Bytes);
  if (M.has(Mark::Assumed))
    return;
  if (Known.CheckedIn == Now && covers(Known.Passed, M, Offset)) {
    learn(Key, Block, {}, Now);
    Tally.drop(M, Remarks::Covered);
    return;
  }
  bool Writable = M.kind() == Mark::Write || ReadsCoverWrites || *Size == 1;
  learn(Key, Block, {Bytes, Writable ? Bytes : Span()}, Now);
  if (Now == Frees.atStart(Block))
    Exposed.push_back(&M);
}

void CoverageWalk::visitEscape(Mark &M) {
  auto [Stem, Offset] = splitAddress(SE, M.address());
  // The root itself is in bounds or has its permit. What lies between it and the used bytes may
  // not.
  bool IsRoot = Stem == SE.getSCEV(M.root()) && Offset == 0;
  if (IsRoot || coverage({M.root(), Stem}, M.getParent()).Used.contains({Offset, Offset}))
    Tally.drop(M, Remarks::Covered);
}

void CoverageWalk::visit(BasicBlock &Block) {
  Epoch Now = Frees.atStart(&Block);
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
    auto *Call = dyn_cast<CallBase>(&I);
    if (Call)
      visitArguments(*Call, Now);
    if (mayFree(I))
      Now = &I;
    if (Call && Call->getType()->isPointerTy())
      visitAllocation(*Call, Now);
  }
}

/// A path that passes the stem's definition needs no special care: the first to do so has no check
/// of the stem before it. A mark may cover itself around a loop, for it is then covered itself.
bool CoverageWalk::isCoveredOnEachPath(Mark &M) const {
  auto [Stem, Offset] = splitAddress(SE, M.address());
  SmallSetVector<const BasicBlock *, MostBlocksToSearch> Uncovered;
  Uncovered.insert(M.getParent());
  for (size_t I = 0; I < Uncovered.size(); ++I) {
    if (Uncovered[I]->isEntryBlock() || I == MostBlocksToSearch ||
        !SE.properlyDominates(Stem, Uncovered[I]))
      return false;
    for (const BasicBlock *From : predecessors(Uncovered[I])) {
      if (covers(AtEnd.lookup({{M.root(), Stem}, From}), M, Offset))
        continue;
      if (Frees.frees(From))
        return false;
      Uncovered.insert(From);
    }
  }
  return true;
}

void CoverageWalk::finish() {
  for (Mark *M : Exposed)
    if (isCoveredOnEachPath(*M))
      Tally.drop(*M, Remarks::Covered);
}

void dropCoveredMarks(Function &F, ScalarEvolution &SE, DominatorTree &DT,
                      const TargetLibraryInfo &Library, bool ReadsCoverWrites,
                      CheckedArguments *Arguments, Remarks &Tally) {
  CoverageWalk Walk(F, SE, DT, Library, ReadsCoverWrites, Arguments, Tally);
  for (DomTreeNode *Node : depth_first(DT.getRootNode()))
    Walk.visit(*Node->getBlock());
  Walk.finish();
}

} // namespace palloc
