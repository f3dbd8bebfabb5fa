// The plugin's first pass.
#ifndef PALLOC_PASS_PREPARE_H
#define PALLOC_PASS_PREPARE_H

#include "llvm/IR/PassManager.h"

namespace palloc {

/// Runs before the optimiser: applies the ignore lists, and keeps the optimiser from adding
/// accesses that the program does not make.
struct PreparePass : llvm::PassInfoMixin<PreparePass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
  static bool isRequired() { return true; }
};

} // namespace palloc

#endif
