// Keeps the optimiser from making loads that the program does not make.
#ifndef PALLOC_PASS_MOVEDLOADS_H
#define PALLOC_PASS_MOVEDLOADS_H

#include "llvm/IR/Module.h"
#include "llvm/IR/PassManager.h"

namespace palloc {

/// LLVM takes what a call has returned to be readable for good, even after it is freed. Call this
/// before the pipeline is built.
void limitReadability();

/// The sanitizer's attribute stops most passes from moving a load above its condition. Argument
/// promotion, LICM and the folding of selects still do it, if they know the memory to be readable.
/// This takes that knowledge away. Call it once the checked functions have been chosen.
void pinLoads(llvm::Module &M);

/// Gives the knowledge back, for the steps that follow the optimiser.
void unpinLoads(llvm::Module &M);

/// The same for variables whose scope has ended, or that may be poisoned. Their uses show only
/// after the first clean-up.
struct PinDeadLoadsPass : llvm::PassInfoMixin<PinDeadLoadsPass> {
  static llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
};

} // namespace palloc

#endif
