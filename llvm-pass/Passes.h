// The plugin's two passes.
#ifndef PALLOC_PASS_PASSES_H
#define PALLOC_PASS_PASSES_H

#include "llvm/IR/PassManager.h"

namespace palloc {

/// On a function or a module from PreparePass until InstrumentPass. Only what carries it is
/// instrumented, so a link-time pipeline touches neither checked nor unchecked code.
constexpr llvm::StringLiteral PendingTag = "palloc-pending";
/// On a function that InstrumentPass has finished, and on a global that it must leave alone.
constexpr llvm::StringLiteral DoneTag = "palloc-done";

/// Metadata on a load that the source makes at a variable index, whatever unrolling makes of it,
/// and on a call that it passes the address of an array's element.
constexpr llvm::StringLiteral IndexedTag = "palloc.indexed";

/// Metadata on the end of a variable's lifetime that other pointers may outlive. It is like a free.
constexpr llvm::StringLiteral ScopeEndTag = "palloc.scope_end";

/// On a module at the harden level whose source loads no vector: the vectorisers made all it has.
constexpr llvm::StringLiteral ScalarSourceTag = "palloc-scalar-source";

/// Runs before the optimiser: applies the ignore lists, and keeps the optimiser from adding
/// accesses that the program does not make.
struct PreparePass : llvm::PassInfoMixin<PreparePass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &);
  static bool isRequired() { return true; }
};

/// Runs after the optimiser, vectorisers included, and adds the checks.
struct InstrumentPass : llvm::PassInfoMixin<InstrumentPass> {
  llvm::PreservedAnalyses run(llvm::Module &M, llvm::ModuleAnalysisManager &AM);
  static bool isRequired() { return true; }
};

} // namespace palloc

#endif
