// Probes for the inner loops that walk down a column of a table of row pointers.
#include "reduce/Columns.h"

#include "mark/Roots.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/Analysis/ScalarEvolutionExpressions.h"

#include <set>

using namespace llvm;

namespace palloc {

/// A table's entries may be structs that hold the row pointers, up to this size.
static constexpr int64_t LargestEntry = 4096;

/// The outermost loop around L during which the row pointers and their bounds stay as they are.
static Loop *steadyNest(Loop &L, const Column &C, ScalarEvolution &SE, AAResults &Aliases) {
  auto *Table = dyn_cast<SCEVUnknown>(SE.getPointerBase(C.FirstRow));
  if (!Table)
    return nullptr;
  // Scopes of `restrict` may hold for a single step only, so the types alone are taken.
  AAMDNodes Type;
  Type.TBAA = cast<LoadInst>(C.Marks.front()->root())->getMetadata(LLVMContext::MD_tbaa);
  for (Mark *M : C.Marks)
    if (cast<LoadInst>(M->root())->getMetadata(LLVMContext::MD_tbaa) != Type.TBAA)
      Type.TBAA = nullptr;
  MemoryLocation Rows = MemoryLocation::getBeforeOrAfter(Table->getValue(), Type);
  auto IsSteady = [&](BasicBlock *Block) {
    return none_of(*Block, [&](Instruction &I) {
      return !isa<Mark>(I) &&
             (mayFree(I) || (I.mayWriteToMemory() && isModSet(Aliases.getModRefInfo(&I, Rows))));
    });
  };
  Loop *Nest = nullptr;
  for (Loop *Outer = L.getParentLoop();
       Outer && SE.isLoopInvariant(Table, Outer) && all_of(Outer->blocks(), IsSteady);
       Outer = Outer->getParentLoop())
    Nest = Outer;
  return Nest;
}

/// An unrolled loop loads several rows in a step. False unless they lie evenly, with no gap between
/// those of one step and the next.
static bool findStride(Column &C, const std::set<int64_t> &Places, int64_t Step) {
  C.ExtraRows = int64_t(Places.size());
  C.Stride = C.ExtraRows == 1 ? Step : *std::next(Places.begin()) - *Places.begin();
  C.RowsPerStep = Step / C.Stride;
  return Step % C.Stride == 0 && C.RowsPerStep <= C.ExtraRows &&
         all_of(enumerate(Places), [&](auto Place) {
           return Place.value() == *Places.begin() + int64_t(Place.index()) * C.Stride;
         });
}

SmallVector<Column, 1> findColumns(Loop &L, ScalarEvolution &SE, const DominatorTree &DT,
                                   AAResults &Aliases) {
  struct Candidate {
    Column Walk;
    std::set<int64_t> Places; ///< of the row pointers of one step
  };
  MapVector<std::pair<const SCEVAddRecExpr *, const SCEV *>, Candidate> Candidates;
  for (BasicBlock *Block : L.blocks())
    for (Instruction &I : *Block) {
      auto *M = dyn_cast<Mark>(&I);
      auto *Row =
          M && M->fixedSize() && M->kind() <= Mark::Write ? dyn_cast<LoadInst>(M->root()) : nullptr;
      if (!Row || !Row->isSimple() || !L.contains(Row) ||
          !isPlainPointer(Row->getPointerOperand()) ||
          !DT.dominates(Row->getParent(), L.getLoopLatch()))
        continue;
      auto [Entry, Place] = splitAddress(SE, Row->getPointerOperand());
      auto [Stem, Offset] = splitAddress(SE, M->address());
      auto *Entries = dyn_cast<SCEVAddRecExpr>(Entry);
      if (!Entries || Entries->getLoop() != &L || SE.getPointerBase(Stem) != SE.getSCEV(Row) ||
          !SE.isLoopInvariant(SE.removePointerBase(Stem), &L))
        continue;
      Candidate &Found = Candidates[{Entries, SE.removePointerBase(Stem)}];
      Found.Places.insert(Place);
      Found.Walk.Bytes.include({Offset, Offset + *M->fixedSize()});
      Found.Walk.Marks.push_back(M);
    }

  SmallVector<Column, 1> Columns;
  for (auto &[Key, Found] : Candidates) {
    Column &C = Found.Walk;
    auto *Step = dyn_cast<SCEVConstant>(Key.first->getStepRecurrence(SE));
    if (!Step || Step->isZero() || Step->getAPInt().ugt(LargestEntry) ||
        !findStride(C, Found.Places, Step->getAPInt().getSExtValue()))
      continue;
    C.FirstRow = SE.getAddExpr(Key.first->getStart(),
                               SE.getConstant(Step->getType(), *Found.Places.begin(), true));
    C.Offset = Key.second;
    if ((C.Nest = steadyNest(L, C, SE, Aliases)))
      Columns.push_back(std::move(C));
  }
  return Columns;
}

CallInst *probeColumn(IRBuilder<> &B, const Column &C, Value *FirstRow, Value *Offset,
                      Value *LastStep, Runtime &RT) {
  Function &F = *B.GetInsertBlock()->getParent();
  auto *Type = ArrayType::get(B.getInt64Ty(), sizeof(palloc_rows) / sizeof(uint64_t));
  AllocaInst *Known = IRBuilder<>(&*F.getEntryBlock().begin()).CreateAlloca(Type);
  hideFromSanitizers(Known);
  static_assert(offsetof(palloc_rows, end) == 0);
  for (BasicBlock *Before : predecessors(C.Nest->getHeader()))
    if (!C.Nest->contains(Before))
      hideFromSanitizers(IRBuilder<>(Before->getTerminator()).CreateStore(B.getInt64(0), Known));

  Value *Count =
      B.CreateAdd(B.CreateMul(LastStep, B.getInt64(C.RowsPerStep)), B.getInt64(C.ExtraRows));
  return RT.call(B, "__palloc_column_fails", B.getInt1Ty(),
                 {Known, FirstRow, Count, B.getInt64(C.Stride),
                  B.CreateAdd(Offset, B.getInt64(C.Bytes.Low)),
                  B.getInt64(C.Bytes.High - C.Bytes.Low)});
}

} // namespace palloc
