// Keeps accesses inside their array field or row: what the rest of the plugin calls.
#ifndef PALLOC_PASS_FIELDS_H
#define PALLOC_PASS_FIELDS_H

#include "mark/HotCode.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/PassManager.h"

namespace palloc {

class IgnoreList;
class Runtime;
struct Options;

/// Before the optimiser: adds the level's field checks, and removes the front end's labels.
void addFieldChecks(llvm::Module &M, const Options &Opts, const IgnoreList &Ignored);

/// Before the optimiser: makes the C++ library's failed assertions end in a report.
void redirectAssertions(llvm::Module &M, const Options &Opts);

/// Erases the field checks that the optimiser has shown to pass.
struct SettleFieldsPass : llvm::PassInfoMixin<SettleFieldsPass> {
  llvm::PreservedAnalyses run(llvm::Function &F, llvm::FunctionAnalysisManager &);
};

/// Runs before the vectorisers. Drops repeated field checks, and takes others out of their loops.
struct ReduceFieldsPass : llvm::PassInfoMixin<ReduceFieldsPass> {
  llvm::PreservedAnalyses run(llvm::Function &F, llvm::FunctionAnalysisManager &Analyses);
};

/// After the optimiser: turns each field check into a branch to a call of the runtime.
void lowerFieldChecks(llvm::Function &F, const InstructionSet &Hot, Runtime &RT);

/// Removes the field bundles of libc calls, once the calls have their checks.
void dropFieldBundles(llvm::Module &M);

} // namespace palloc

#endif
