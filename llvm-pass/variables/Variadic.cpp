// Keeps a variadic function's arguments from being taken for a dead variable.
#include "variables/Variadic.h"

#include "mark/Roots.h"
#include "support/Runtime.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;

namespace palloc {

/// Whether this loads one of a va_list's pointers to the arguments.
static bool loadsArgumentArea(Instruction &I) {
  auto *Load = dyn_cast<LoadInst>(&I);
  auto *Field = Load ? dyn_cast<GetElementPtrInst>(Load->getPointerOperand()) : nullptr;
  auto *List = Field ? dyn_cast<StructType>(Field->getSourceElementType()) : nullptr;
  static const StringRef Names[] = {"struct.__va_list_tag", "struct.__va_list",
                                    "struct.std::__va_list"};
  return List && List->hasName() && isPlainPointer(Load) && is_contained(Names, List->getName());
}

void exemptVariadicArguments(Function &F) {
  // The runtime takes all that is below the stack pointer to be dead.
  if (F.isVarArg())
    F.addFnAttr(Attribute::NoRedZone);

  // What is left checked, such as the copy of a struct, is slower but no less right.
  SmallSetVector<Value *, 16> Pointers;
  for (Instruction &I : instructions(F))
    if (loadsArgumentArea(I))
      Pointers.insert(&I);
  for (size_t I = 0; I < Pointers.size(); ++I)
    for (User *U : Pointers[I]->users()) {
      if (isa<GetElementPtrInst, PHINode>(U))
        Pointers.insert(U);
      else if (isa<LoadInst>(U))
        hideFromSanitizers(cast<Instruction>(U));
    }
}

} // namespace palloc
