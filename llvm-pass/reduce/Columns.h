// Probes for the inner loops that walk down a column of a table of row pointers.
#ifndef PALLOC_PASS_COLUMNS_H
#define PALLOC_PASS_COLUMNS_H

#include "support/Addresses.h"
#include "support/Mark.h"
#include "support/Runtime.h"

#include "llvm/Analysis/AliasAnalysis.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Dominators.h"

namespace palloc {

/// The marks of one loop that have the form rows[i][column]. Each step loads a new root, so one
/// probe of them all costs what the checks do. But the runtime remembers how far the rows reach,
/// and that answers the later probes of the same nest.
struct Column {
  const llvm::SCEV *FirstRow = nullptr; ///< where the first row pointer is loaded from
  int64_t Stride = 0;                   ///< from one row pointer to the next
  /// A run of the loop loads ExtraRows + RowsPerStep * (its steps - 1) of them.
  int64_t RowsPerStep = 0, ExtraRows = 0;
  const llvm::SCEV *Offset = nullptr; ///< from each row pointer
  Span Bytes;                         ///< from that offset
  llvm::Loop *Nest = nullptr;         ///< nothing in it frees, or changes the row pointers
  llvm::SmallVector<Mark *, 4> Marks;
};

/// The loop's step count must be exact, since a probe loads the row pointers ahead of it.
llvm::SmallVector<Column, 1> findColumns(llvm::Loop &L, llvm::ScalarEvolution &SE,
                                         const llvm::DominatorTree &DT, llvm::AAResults &Aliases);

/// Returns a call that says whether the probe fails. The values are those of the column's
/// expressions, and the number of the loop's last step.
llvm::CallInst *probeColumn(llvm::IRBuilder<> &B, const Column &C, llvm::Value *FirstRow,
                            llvm::Value *Offset, llvm::Value *LastStep, Runtime &RT);

} // namespace palloc

#endif
