// The variables in which a function keeps pointers, with the loads and stores of each.
#include "fields/PointerVariables.h"

#include "mark/Roots.h"
#include "support/Addresses.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"

using namespace llvm;

namespace palloc {

PointerVariables::PointerVariables(Function &F) {
  for (Instruction &I : instructions(F)) {
    auto *Store = dyn_cast<StoreInst>(&I);
    Value *Address = getLoadStorePointerOperand(&I);
    if (!Address || I.isAtomic() || !isPlainPointer(Address) ||
        !isPlainPointer(Store ? Store->getValueOperand() : &I))
      continue;
    auto [Stem, Offset] = splitAddress(F.getParent()->getDataLayout(), Address);
    if (!isa<AllocaInst, GlobalVariable>(Stem))
      continue;
    PointerVariable &Variable = ByPlace[{Stem, Offset}];
    if (Store)
      Variable.Stores.push_back(Store);
    else
      Variable.Loads.push_back(cast<LoadInst>(&I));
    ByAccess[&I] = &Variable;
  }

  for (auto &Entry : ByPlace) {
    const Value *Whole = Entry.first.first;
    PointerVariable &Variable = Entry.second;
    Variable.IsPrivate = isa<AllocaInst>(Whole) && all_of(Whole->uses(), [&](const Use &U) {
                           auto *By = cast<Instruction>(U.getUser());
                           return By->isLifetimeStartOrEnd() ||
                                  (of(By) == &Variable && U.getOperandNo() == isa<StoreInst>(By));
                         });
  }
}

} // namespace palloc
