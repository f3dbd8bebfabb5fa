// Registers global variables with the runtime, where they are.
#include "variables/Globals.h"

#include "Passes.h"
#include "mark/Roots.h"
#include "reduce/Extents.h"
#include "support/Addresses.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;

namespace palloc {

/// Both come before any constructor of the program's, whose priorities start at 101.
static constexpr int RegistrationPriority = 1, NotePriority = 2;

static bool belongsToToolchain(const GlobalVariable &G) {
  // _ZT starts the names of vtables and type information.
  for (StringRef Prefix : {"llvm.", "__llvm", "__prof", "__sancov", "_ZT"})
    if (G.getName().take_front(Prefix.size()) == Prefix)
      return true;
  return false;
}

/// The linker may choose another module's copy of a weak or comdat variable, and that one may have
/// no padding.
static bool canPad(GlobalVariable &G) {
  std::optional<KnownVariable> Variable = knownVariable(&G, G.getParent()->getDataLayout());
  return Variable && Variable->Exact && (G.hasExternalLinkage() || G.hasLocalLinkage()) &&
         isPlainPointer(&G) && !G.hasComdat() && !G.isThreadLocal() &&
         !G.isExternallyInitialized() && !belongsToToolchain(G);
}

GlobalVariables::GlobalVariables(Module &M, LookupAnalysis &Lookups) : M(M) {
  for (GlobalVariable &G : M.globals()) {
    G.removeDeadConstantUsers();
    if (canPad(G) && (!G.hasLocalLinkage() || Lookups.mayBeLookedUp(&G)))
      Variables.push_back(&G);
  }
}

static Function *createModuleHook(Module &M, StringRef Name) {
  Function *Hook = createSanitizerCtor(M, Name);
  Hook->addFnAttr(DoneTag);
  return Hook;
}

/// Moves the variable into a padded one, and returns its new address. Its symbol becomes an alias
/// with the old type and size, so other modules see no change.
static Constant *padGlobal(GlobalVariable &G, uint64_t Size) {
  Module &M = *G.getParent();
  Type *Byte = Type::getInt8Ty(M.getContext());
  Align Alignment = std::max(M.getDataLayout().getPreferredAlign(&G), Align(PALLOC_GRANULE));
  auto Padding = [&](uint64_t Bytes) {
    return Constant::getNullValue(ArrayType::get(Byte, Bytes));
  };
  Constant *Contents = ConstantStruct::getAnon({Padding(Alignment.value()), G.getInitializer(),
                                                Padding(PALLOC_GRANULE - Size % PALLOC_GRANULE)},
                                               /*Packed=*/true);
  auto *Whole = new GlobalVariable(M, Contents->getType(), G.isConstant(), G.getLinkage(), Contents,
                                   "palloc.padded." + G.getName(), &G);
  Whole->copyAttributesFrom(&G);
  Whole->setLinkage(GlobalValue::PrivateLinkage);
  Whole->setUnnamedAddr(GlobalValue::UnnamedAddr::None);
  Whole->setAlignment(Alignment);
  Whole->addAttribute(DoneTag);
  Whole->copyMetadata(&G, Alignment.value());
  Constant *Inside = ConstantExpr::getInBoundsGetElementPtr(
      Byte, Whole, ConstantInt::get(Type::getInt64Ty(M.getContext()), Alignment.value()));

  GlobalAlias *Alias = GlobalAlias::create(G.getValueType(), 0, G.getLinkage(), "", Inside, &M);
  Alias->setVisibility(G.getVisibility());
  Alias->setDSOLocal(G.isDSOLocal());
  Alias->takeName(&G);
  G.replaceAllUsesWith(Alias);
  G.eraseFromParent();
  return Inside;
}

/// An initialiser such as `int *one_based = table - 1` is an escape that no instruction makes.
void GlobalVariables::noteInitialPointers(Runtime &RT) {
  SmallSetVector<Constant *, 16> Parts;
  for (GlobalVariable &G : M.globals())
    if (!G.isDeclarationForLinker() && !G.hasAttribute(DoneTag) && !belongsToToolchain(G))
      Parts.insert(G.getInitializer());
  Function *Hook = nullptr;
  for (size_t I = 0; I < Parts.size(); ++I) {
    Constant *Part = Parts[I];
    if (isa<ConstantAggregate, PtrToIntOperator>(Part))
      for (Value *Element : Part->operands())
        if (isa<ConstantAggregate, ConstantExpr>(Element))
          Parts.insert(cast<Constant>(Element));
    if (!isa<GEPOperator>(Part) || !isPlainPointer(Part))
      continue;
    auto [Stem, Offset] = splitAddress(M.getDataLayout(), Part);
    auto *Target = dyn_cast<GlobalVariable>(Stem);
    if (!Target || Target->hasComdat() || belongsToToolchain(*Target))
      continue;
    std::optional<KnownVariable> Variable = knownVariable(Target, M.getDataLayout());
    if (Variable && uint64_t(Offset) <= Variable->Size)
      continue;
    if (!Hook) {
      Hook = createModuleHook(M, "palloc.note_pointers");
      appendToGlobalCtors(M, Hook, NotePriority);
    }
    IRBuilder<> B(Hook->getEntryBlock().getTerminator());
    RT.callCheck(B, {Target, Part, B.getInt64(0), PALLOC_ESCAPE, nullptr});
  }
}

void GlobalVariables::padAndRegister(Runtime &RT, Descriptors &Names) {
  noteInitialPointers(RT);

  // The entries are offsets, so the table needs no relocation at load time.
  Type *Word = Type::getInt64Ty(M.getContext());
  auto *TableType =
      ArrayType::get(Word, Variables.size() * sizeof(palloc_global) / sizeof(int64_t));
  auto *Table = new GlobalVariable(M, TableType, /*isConstant=*/true, GlobalValue::PrivateLinkage,
                                   nullptr, "palloc.globals");
  Table->addAttribute(DoneTag);
  auto FromTable = [&](Constant *Address) {
    return ConstantExpr::getSub(ConstantExpr::getPtrToInt(Address, Word),
                                ConstantExpr::getPtrToInt(Table, Word));
  };
  SmallVector<Constant *> Entries;
  for (GlobalVariable *G : Variables) {
    uint64_t Size = knownVariable(G, M.getDataLayout())->Size;
    Constant *Descriptor = Names.describe(G, 0);
    Entries.append(
        {FromTable(padGlobal(*G, Size)), ConstantInt::get(Word, Size), FromTable(Descriptor)});
  }
  Table->setInitializer(ConstantArray::get(TableType, Entries));

  Function *Constructor = createModuleHook(M, "palloc.module_ctor");
  IRBuilder<> B(Constructor->getEntryBlock().getTerminator());
  RT.registerGlobals(B, Table, Variables.size());
  appendToGlobalCtors(M, Constructor, RegistrationPriority);
  if (Variables.empty())
    return;
  Function *Destructor = createModuleHook(M, "palloc.module_dtor");
  B.SetInsertPoint(Destructor->getEntryBlock().getTerminator());
  RT.unregisterGlobals(B, Table, Variables.size());
  appendToGlobalDtors(M, Destructor, RegistrationPriority);
}

} // namespace palloc
