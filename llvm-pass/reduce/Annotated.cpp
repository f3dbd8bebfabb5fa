// Finds the variables that hold an annotated container's elements.
#include "reduce/Annotated.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Instructions.h"

using namespace llvm;

namespace palloc {

using StorageList = SmallSetVector<const Value *, 16>;

static void addOrigins(const Value *Pointer, StorageList &Origins) {
  SmallVector<const Value *> Objects;
  if (Pointer->getType()->isPointerTy())
    getUnderlyingObjects(Pointer, Objects, nullptr, /*MaxLookup=*/0);
  Origins.insert(Objects.begin(), Objects.end());
}

static void addArguments(const Function &F, unsigned Position, StorageList &Origins) {
  for (const Use &U : F.uses())
    if (auto *Call = dyn_cast<CallBase>(U.getUser());
        Call && Call->isCallee(&U) && Position < Call->arg_size())
      addOrigins(Call->getArgOperand(Position), Origins);
}

/// One step back: to the callers, into a function such as data(), or through a pointer variable.
static void addSources(const Value &Origin, StorageList &Origins) {
  if (auto *Parameter = dyn_cast<Argument>(&Origin)) {
    addArguments(*Parameter->getParent(), Parameter->getArgNo(), Origins);
  } else if (auto *Call = dyn_cast<CallBase>(&Origin); Call && Call->getCalledFunction()) {
    for (const BasicBlock &Block : *Call->getCalledFunction())
      if (auto *Return = dyn_cast<ReturnInst>(Block.getTerminator()))
        addOrigins(Return->getReturnValue(), Origins);
  } else if (auto *Load = dyn_cast<LoadInst>(&Origin);
             Load && isa<AllocaInst>(Load->getPointerOperand())) {
    for (const User *U : Load->getPointerOperand()->users())
      if (auto *Store = dyn_cast<StoreInst>(U);
          Store && Store->getPointerOperand() == Load->getPointerOperand())
        addOrigins(Store->getValueOperand(), Origins);
  }
}

SmallPtrSet<const Value *, 8> findAnnotatedVariables(Module &M, bool OrPoisoned) {
  StorageList Origins;
  if (Function *Poison = OrPoisoned ? M.getFunction("__asan_poison_memory_region") : nullptr)
    addArguments(*Poison, 0, Origins);
  for (StringRef Name : {"__sanitizer_annotate_contiguous_container",
                         "__sanitizer_annotate_double_ended_contiguous_container"})
    if (Function *Annotation = M.getFunction(Name))
      addArguments(*Annotation, 0, Origins);
  SmallPtrSet<const Value *, 8> Variables;
  for (size_t I = 0; I < Origins.size(); ++I) { // NOLINT(modernize-loop-convert): it grows
    auto *Parameter = dyn_cast<Argument>(Origins[I]);
    if (isa<AllocaInst, GlobalVariable>(Origins[I]) || (Parameter && Parameter->hasByValAttr()))
      Variables.insert(Origins[I]);
    else
      addSources(*Origins[I], Origins);
  }
  return Variables;
}

} // namespace palloc
