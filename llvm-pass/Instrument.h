// The plugin's second pass.
#ifndef PALLOC_PASS_INSTRUMENT_H
#define PALLOC_PASS_INSTRUMENT_H

#include "llvm/IR/PassManager.h"

namespace palloc {

/// Runs after the optimiser, vectorisers included, and adds the checks.
struct InstrumentPass : llvm::PassInfoMixin<InstrumentPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &AM);
  static bool isRequired() { return true; }
};

} // namespace palloc

#endif
