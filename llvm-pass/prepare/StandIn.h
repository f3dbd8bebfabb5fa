// Stands in for AddressSanitizer when the front end has been given -fsanitize=address.
#ifndef PALLOC_PASS_STANDIN_H
#define PALLOC_PASS_STANDIN_H

#include "llvm/IR/Module.h"
#include "llvm/IR/PassManager.h"

namespace palloc {

/// Clang will run LLVM's own pass too. That pass leaves functions without its attribute alone, and
/// this turns off the rest of its work. Call it before the pipeline is built.
void disarmAddressSanitizer();

/// Hides that attribute on our functions while LLVM's pass runs, or brings it back.
struct HideAttributePass : llvm::PassInfoMixin<HideAttributePass> {
  explicit HideAttributePass(bool Hides) : Hides(Hides) {}
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &) const;
  static bool isRequired() { return true; }

  bool Hides;
};

/// Tells the runtime that the program expects AddressSanitizer's defaults and report names.
void announceStandIn(llvm::Module &M);

} // namespace palloc

#endif
