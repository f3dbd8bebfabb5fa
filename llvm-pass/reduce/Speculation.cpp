// Keeps loads that only the optimiser makes from being reported.
#include "reduce/Speculation.h"

#include "support/Addresses.h"
#include "support/Mark.h"

#include "llvm/Analysis/Loads.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;

namespace palloc {

/// The operand of a select that is all that the load's value goes into, or null.
static Use *onlyChoice(LoadInst &Load) {
  for (Instruction *Value = &Load; Value->hasOneUse();) {
    Use &Only = *Value->use_begin();
    auto *User = cast<Instruction>(Only.getUser());
    if (User->getParent() != Load.getParent() || isa<PHINode>(User))
      break;
    if (isa<SelectInst>(User) && Only.getOperandNo() != 0)
      return User->getOperand(0)->getType()->isVectorTy() ? nullptr : &Only;
    if (User->mayReadOrWriteMemory() || !isSafeToSpeculativelyExecute(User))
      break;
    Value = User;
  }
  return nullptr;
}

static bool mayEndObject(const Instruction &I) { return mayFree(I) || I.isLifetimeStartOrEnd(); }

void guardSpeculatedLoads(Function &F) {
  bool EndsObjects = any_of(instructions(F), mayEndObject);
  const DataLayout &DL = F.getParent()->getDataLayout();
  // A check for poison comes before the access's other mark, and has the address frozen.
  SmallVector<Mark *> Marks = Mark::allIn(F);
  for (Mark *M : reverse(Marks)) {
    auto *Load = dyn_cast<LoadInst>(M->getNextNode());
    if (!Load || !Load->isSimple() || M->has(Mark::Assumed))
      continue;
    Value *Address = Load->getPointerOperand();
    auto *Frozen = dyn_cast<FreezeInst>(M->address());
    bool IsForPoison = Frozen && Frozen->getOperand(0) == Address;
    if (!IsForPoison && (!EndsObjects || M->address() != Address))
      continue;
    Use *Choice = onlyChoice(*Load);
    if (!Choice || !isDereferenceablePointer(Address, Load->getType(), DL))
      continue;
    auto *Select = cast<SelectInst>(Choice->getUser());
    if (any_of(make_range(Load->getIterator(), Select->getIterator()), mayEndObject))
      continue;
    M->removeFromParent();
    IRBuilder<> B(Select);
    Value *Sizes[] = {M->size(), B.getInt64(0)};
    bool IfFalse = Choice->getOperandNo() == 2;
    M->setSize(
        B.CreateSelect(B.CreateFreeze(Select->getCondition()), Sizes[IfFalse], Sizes[!IfFalse]));
    B.Insert(M);
  }
}

} // namespace palloc
