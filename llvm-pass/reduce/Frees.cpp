// Finds the functions of a module whose calls outdate no check.
#include "reduce/Frees.h"

#include "support/Addresses.h"
#include "support/Copy.h"
#include "support/Tags.h"

#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/Instructions.h"

using namespace llvm;

namespace palloc {

/// Not `new`, which may run a handler that frees memory.
static bool isLibcAllocator(const Function &F) {
  static const StringRef Names[] = {"malloc", "calloc", "aligned_alloc", "strdup", "strndup"};
  return F.isDeclaration() && F.hasFnAttribute(Attribute::AllocKind) &&
         is_contained(Names, F.getName());
}

/// Another module's copy of an inline function may be less optimised, but then frees only what it
/// has allocated itself.
static bool hasFinalBody(const Function &F) {
  return !F.isDeclaration() && !F.isInterposable() && !mayBePreempted(F) &&
         !F.hasFnAttribute(Attribute::Naked) && !F.isPresplitCoroutine();
}

/// The function's own variables end too, but no caller has checked those before the call.
static bool mayFreeAndReturn(Function &F) {
  df_iterator_default_set<BasicBlock *> Seen;
  for (BasicBlock &Exit : F)
    if (isa<ReturnInst>(Exit.getTerminator()))
      for (BasicBlock *Block : inverse_depth_first_ext(&Exit, Seen))
        if (any_of(*Block, [](Instruction &I) { return mayFree(I) && !I.isLifetimeStartOrEnd(); }))
          return true;
  return false;
}

void tagFunctionsThatFreeNothing(Module &M) {
  // All start with the tag, so that recursion keeps it.
  SetVector<Function *> Unsettled;
  for (Function &F : M) {
    if (hasFinalBody(F))
      Unsettled.insert(&F);
    if (hasFinalBody(F) || isLibcAllocator(F))
      F.addFnAttr(FreesNothingTag);
  }
  while (!Unsettled.empty()) {
    Function *F = Unsettled.pop_back_val();
    if (!mayFreeAndReturn(*F))
      continue;
    F->removeFnAttr(FreesNothingTag);
    for (User *U : F->users())
      if (auto *Call = dyn_cast<CallBase>(U);
          Call && Call->getFunction()->hasFnAttribute(FreesNothingTag))
        Unsettled.insert(Call->getFunction());
  }
}

} // namespace palloc
