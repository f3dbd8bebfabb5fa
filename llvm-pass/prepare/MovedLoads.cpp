// Keeps the optimiser from making loads that the program does not make.
#include "prepare/MovedLoads.h"

#include "reduce/Annotated.h"
#include "support/Options.h"
#include "support/Tags.h"
#include "variables/Lifetimes.h"

#include "llvm/IR/Constants.h"

using namespace llvm;

namespace palloc {

/// On a parameter, in place of `dereferenceable`.
static constexpr StringLiteral ReferenceTag = "palloc-reference-size";
static constexpr StringLiteral PinnedFunctionsName = "palloc.pinned";
/// A table of pairs: a global, and the declaration that stands for it while the optimiser runs.
static constexpr StringLiteral StandInsName = "palloc.stand_ins";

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

/// Nothing in such a table is deleted or rewritten.
static void addTable(Module &M, StringRef Name, ArrayRef<Constant *> Entries) {
  if (Entries.empty() || M.getNamedGlobal(Name))
    return;
  auto *Type = ArrayType::get(Entries[0]->getType(), Entries.size());
  auto *Table = cast<GlobalVariable>(M.getOrInsertGlobal(Name, Type));
  Table->setInitializer(ConstantArray::get(Type, Entries));
  Table->addAttribute(DoneTag);
}

void pinLoads(Module &M) {
  SmallVector<Constant *> Pinned;
  for (Function &F : M) {
    if (F.hasFnAttribute(Attribute::SanitizeAddress) && !F.hasOptNone())
      hideReferences(F);
    if (isCalledAcrossChoice(F))
      Pinned.push_back(&F);
  }
  // A function whose address is taken keeps its parameters.
  addTable(M, PinnedFunctionsName, Pinned);
}

/// The optimiser takes a stand-in for another object, so there must be no second name.
static bool canHaveStandIn(const GlobalVariable &G) {
  return !G.isConstant() && !G.isThreadLocal() && G.getAddressSpace() == 0 &&
         none_of(G.getParent()->aliases(),
                 [&](const GlobalAlias &Alias) { return Alias.getAliaseeObject() == &G; });
}

/// A variable that may be poisoned must not seem readable. Of globals, only a weak declaration does
/// not.
static bool hidePoisonedVariables(Module &M) {
  SmallPtrSet<const Value *, 8> Poisoned = findAnnotatedVariables(M, /*OrPoisoned=*/true);
  if (Poisoned.empty() || M.getNamedGlobal(StandInsName) ||
      all_of(M, [](Function &F) { return F.isDeclaration() || F.hasOptNone(); }))
    return false;
  for (Function &F : M)
    if (F.hasFnAttribute(Attribute::SanitizeAddress) && !F.hasOptNone() && !F.isPresplitCoroutine())
      for (Instruction &I : F.getEntryBlock())
        if (auto *Local = dyn_cast<AllocaInst>(&I); Poisoned.contains(&I) && canRegister(*Local))
          disguise(*Local);

  SmallVector<Constant *> Pairs;
  for (GlobalVariable &G : M.globals()) {
    if (!Poisoned.contains(&G) || !canHaveStandIn(G))
      continue;
    auto *StandIn =
        new GlobalVariable(M, G.getValueType(), /*isConstant=*/false,
                           GlobalValue::ExternalWeakLinkage, nullptr, "palloc.stand_in");
    StandIn->setAlignment(G.getPointerAlignment(M.getDataLayout()));
    G.replaceNonMetadataUsesWith(StandIn);
    Pairs.append({&G, StandIn});
  }
  addTable(M, StandInsName, Pairs);
  return true;
}

static void dropStandIns(GlobalVariable &Table) {
  SmallVector<Value *> Pairs(Table.getInitializer()->operand_values());
  Table.eraseFromParent();
  for (size_t I = 0; I < Pairs.size(); I += 2) {
    auto *StandIn = cast<GlobalVariable>(Pairs[I + 1]);
    StandIn->removeDeadConstantUsers();
    StandIn->replaceAllUsesWith(Pairs[I]);
    StandIn->eraseFromParent();
  }
}

void unpinLoads(Module &M) {
  if (GlobalVariable *Table = M.getNamedGlobal(StandInsName))
    dropStandIns(*Table);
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
  Changed |= hidePoisonedVariables(M);
  return Changed ? PreservedAnalyses::none() : PreservedAnalyses::all();
}

} // namespace palloc
