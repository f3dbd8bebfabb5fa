// Finds the code that runs while the program is being relocated, before it can reach the runtime.
#include "prepare/Resolvers.h"

#include "support/Copy.h"
#include "support/Tags.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"

using namespace llvm;

namespace palloc {

SmallPtrSet<Function *, 4> isolateResolvers(Module &M) {
  SmallPtrSet<Function *, 4> Early;
  SmallVector<Function *> Work;
  for (GlobalIFunc &Indirect : M.ifuncs())
    if (Function *Resolver = Indirect.getResolverFunction())
      if (!Resolver->hasFnAttribute(DoneTag) && Early.insert(Resolver).second)
        Work.push_back(Resolver);

  DenseMap<Function *, Function *> Copies;
  while (!Work.empty())
    for (Instruction &I : instructions(*Work.pop_back_val())) {
      auto *Call = dyn_cast<CallBase>(&I);
      Function *Callee = Call ? Call->getCalledFunction() : nullptr;
      if (!Callee || Early.contains(Callee) || Callee->isDeclaration() ||
          Callee->isInterposable() || Callee->hasFnAttribute(DoneTag))
        continue;
      Function *&Copy = Copies[Callee];
      if (!Copy) {
        // One that has to serve both goes unchecked for its later callers too.
        Copy = canCopy(*Callee, CopyKind::SameParameters) ? privateCopy(*Callee, ".early") : Callee;
        Early.insert(Copy);
        Work.push_back(Copy);
      }
      Call->setCalledFunction(Copy);
    }
  return Early;
}

} // namespace palloc
