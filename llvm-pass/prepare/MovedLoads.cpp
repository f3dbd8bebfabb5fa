// Keeps the optimiser from making loads that the program does not make.
#include "prepare/MovedLoads.h"

#include "support/Options.h"
#include "support/Tags.h"
#include "variables/Lifetimes.h"

#include "llvm/IR/Constants.h"

using namespace llvm;

namespace palloc {

/// On a parameter, in place of `dereferenceable`.
static constexpr StringLiteral ReferenceTag = "palloc-reference-size";
static constexpr StringLiteral PinnedFunctionsName = "palloc.pinned";

void limitReadability() { setOptionOfLLVM("use-dereferenceable-at-point-semantics", "1"); }

/// A reference, or `this`, may be dead or poisoned before the call, or become so in it.
static void hideReferences(Function &F) {
  for (Argument &Parameter : F.args())
    if (uint64_t Size = F.getParamDereferenceableBytes(Parameter.getArgNo())) {
      Parameter.removeAttr(Attribute::Dereferenceable);
      Parameter.addAttr(Attribute::get(F.getContext(), ReferenceTag, std::to_string(Size)));
    }
}

/// Argument promotion would move its loads to a caller where the opposite choice holds.
static bool isCalledAcrossChoice(Function &F) {
  auto IsChecked = [](const Function &G) { return G.hasFnAttribute(Attribute::SanitizeAddress); };
  if (!F.hasLocalLinkage() || F.hasOptNone() || F.hasFnAttribute(Attribute::AlwaysInline) ||
      none_of(F.args(), [](Argument &Parameter) { return Parameter.getType()->isPointerTy(); }))
    return false;
  return any_of(F.users(), [&](User *U) {
    auto *Call = dyn_cast<CallBase>(U);
    return Call &&
           (IsChecked(*Call->getFunction()) != IsChecked(F) ||
            (!IsChecked(F) && Call->getFunction()->hasFnAttribute(Attribute::AlwaysInline)));
  });
}

void pinLoads(Module &M) {
  SmallVector<Constant *> Pinned;
  for (Function &F : M) {
    if (F.hasFnAttribute(Attribute::SanitizeAddress) && !F.hasOptNone())
      hideReferences(F);
    if (isCalledAcrossChoice(F))
      Pinned.push_back(&F);
  }
  if (Pinned.empty() || M.getNamedGlobal(PinnedFunctionsName))
    return;
  // A function whose address is taken keeps its parameters.
  auto *Type = ArrayType::get(Pinned[0]->getType(), Pinned.size());
  auto *Table = cast<GlobalVariable>(M.getOrInsertGlobal(PinnedFunctionsName, Type));
  Table->setInitializer(ConstantArray::get(Type, Pinned));
  Table->addAttribute(DoneTag);
}

void unpinLoads(Module &M) {
  if (GlobalVariable *Table = M.getNamedGlobal(PinnedFunctionsName))
    Table->eraseFromParent();
  for (Function &F : M) {
    F.removeDeadConstantUsers();
    for (Argument &Parameter : F.args()) {
      unsigned Position = Parameter.getArgNo();
      Attribute Tag = F.getAttributes().getParamAttr(Position, ReferenceTag);
      uint64_t Size = 0;
      if (!Tag.isValid() || Tag.getValueAsString().getAsInteger(10, Size))
        continue;
      F.removeParamAttr(Position, ReferenceTag);
      F.addDereferenceableParamAttr(Position, Size);
    }
  }
}

PreservedAnalyses PinDeadLoadsPass::run(Module &M, ModuleAnalysisManager &) {
  if (!M.getNamedMetadata(PendingTag))
    return PreservedAnalyses::all();
  Lifetimes Watched(cantFail(Options::fromCommandLine()));
  bool Changed = false;
  for (Function &F : M)
    Changed |= !F.isDeclaration() && Watched.disguiseDead(F);
  return Changed ? PreservedAnalyses::none() : PreservedAnalyses::all();
}

} // namespace palloc
