// The root of p + (q - r): q's if p and r point into one object, and otherwise p's.
#ifndef PALLOC_PASS_REBASEDROOTS_H
#define PALLOC_PASS_REBASEDROOTS_H

#include "mark/Distances.h"

#include "llvm/Analysis/LoopInfo.h"

namespace palloc {

class Runtime;

/// A placeholder for the root of a pointer. Its three arguments are to become roots too.
llvm::CallInst *createRebasedRoot(llvm::Instruction &At, const Rebase &R);

/// Resolves the placeholders that can be at compile time, and moves the others out of loops.
void simplifyRebasedRoots(llvm::Function &F, llvm::function_ref<llvm::LoopInfo &()> Loops);

/// Replaces the placeholders with calls to the runtime, behind a filter if `Inline` is set.
void emitRebasedRoots(llvm::Function &F, Runtime &RT, bool Inline);

} // namespace palloc

#endif
