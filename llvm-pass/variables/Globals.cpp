// Registers global variables with the runtime, where they are.
#include "variables/Globals.h"

#include "mark/Roots.h"
#include "reduce/Extents.h"
#include "support/Addresses.h"
#include "support/Tags.h"
#include "variables/Lifetimes.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"
#include "llvm/Transforms/Utils/ValueMapper.h"

using namespace llvm;

namespace palloc {

static cl::opt<bool> NotesOption("palloc-global-notes", cl::init(true),
                                 cl::desc("Describe globals so that the linker can drop them"));

/// Both come before any constructor of the program's, whose priorities start at 101.
static constexpr int RegistrationPriority = 1, NotePriority = 2;

/// Bytes after a global that belong to nothing. The linker may put a table without bounds next, and
/// a 1-based view of that must not be taken for a pointer into ours.
static constexpr uint64_t TrailingGap = 32;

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

namespace {
struct PaddedGlobal {
  GlobalVariable *Whole;
  Constant *Base;
  uint64_t Size;
  Constant *Descriptor;
};
} // namespace

/// Makes a padded copy of the variable. Its symbol becomes an alias with the old type and size, so
/// other modules see no change.
static PaddedGlobal padGlobal(GlobalVariable &G, Descriptors &Names, ValueToValueMapTy &Aliases) {
  Module &M = *G.getParent();
  uint64_t Size = knownVariable(&G, M.getDataLayout())->Size;
  Constant *Descriptor = Names.describe(&G, 0);
  Type *Byte = Type::getInt8Ty(M.getContext());
  Align Alignment = std::max(M.getDataLayout().getPreferredAlign(&G), Align(PALLOC_GRANULE));
  auto Padding = [&](uint64_t Bytes) {
    return Constant::getNullValue(ArrayType::get(Byte, Bytes));
  };
  Constant *Contents =
      ConstantStruct::getAnon({Padding(Alignment.value()), G.getInitializer(),
                               Padding(PALLOC_GRANULE - Size % PALLOC_GRANULE + TrailingGap)},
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
  Alias->setPartition(G.getPartition());
  Alias->takeName(&G);
  Aliases[&G] = Alias;
  G.setInitializer(nullptr);
  return {Whole, Inside, Size, Descriptor};
}

static void replaceByAliases(Module &M, ArrayRef<GlobalVariable *> Variables,
                             ValueToValueMapTy &Aliases) {
  // The linker is told to retain only the section of an object in this list, not an alias's.
  SmallVector<GlobalValue *> Used, Retained;
  collectUsedGlobalVariables(M, Used, /*CompilerUsed=*/false);
  for (GlobalValue *G : Used)
    if (Value *Alias = Aliases.lookup(G))
      Retained.push_back(cast<GlobalAlias>(Alias)->getAliaseeObject());

  // One replacement after another would rebuild a table of pointers for each of its entries.
  ValueMapper Mapper(Aliases, RF_NoModuleLevelChanges | RF_IgnoreMissingLocals);
  SmallVector<GlobalAlias *> New(
      map_range(Variables, [&](GlobalVariable *G) { return cast<GlobalAlias>(Aliases[G]); }));
  for (GlobalVariable &G : M.globals())
    if (G.hasInitializer())
      G.setInitializer(Mapper.mapConstant(*G.getInitializer()));
  Aliases.clear();
  for (auto [G, Alias] : zip(Variables, New)) {
    G->removeDeadConstantUsers();
    G->replaceAllUsesWith(Alias);
    G->eraseFromParent();
  }
  if (!Retained.empty())
    appendToUsed(M, Retained);
}

/// An initialiser such as `int *one_based = table - 1` is an escape that no instruction makes.
void GlobalVariables::permitInitialPointers(Runtime &RT) {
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
      Hook = createModuleHook(M, "palloc.permit_pointers");
      appendToGlobalCtors(M, Hook, NotePriority);
    }
    IRBuilder<> B(Hook->getEntryBlock().getTerminator());
    RT.callCheck(B, {Target, Part, B.getInt64(0), PALLOC_ESCAPE, nullptr});
  }
}

static GlobalVariable *createRecord(Module &M, Type *Contents, StringRef Name) {
  auto *Record = new GlobalVariable(M, Contents, /*isConstant=*/true, GlobalValue::PrivateLinkage,
                                    nullptr, Name);
  Record->addAttribute(DoneTag);
  return Record;
}

static ArrayType *entriesType(LLVMContext &Context, size_t Count) {
  return ArrayType::get(Type::getInt64Ty(Context), Count * sizeof(palloc_global) / sizeof(int64_t));
}

/// An array of palloc_global. It holds offsets, and so needs no relocation at load time.
static Constant *entries(ArrayRef<PaddedGlobal> Globals, Constant *Origin) {
  Type *Word = Type::getInt64Ty(Origin->getContext());
  auto Offset = [&](Constant *Address) {
    return ConstantExpr::getSub(ConstantExpr::getPtrToInt(Address, Word),
                                ConstantExpr::getPtrToInt(Origin, Word));
  };
  SmallVector<Constant *> Words;
  for (const PaddedGlobal &G : Globals)
    Words.append({Offset(G.Base), ConstantInt::get(Word, G.Size), Offset(G.Descriptor)});
  return ConstantArray::get(entriesType(Origin->getContext(), Globals.size()), Words);
}

/// An ELF note, which the linker keeps only if it keeps `Subject`. It has one entry or none.
static GlobalVariable *createNote(GlobalVariable &Subject, ArrayRef<PaddedGlobal> Globals) {
  constexpr unsigned NoteAlignment = 4;
  LLVMContext &Context = Subject.getContext();
  std::string Name = PALLOC_NOTE_NAME;
  Name.resize(alignTo(sizeof PALLOC_NOTE_NAME, NoteAlignment));
  const uint32_t Fields[] = {sizeof PALLOC_NOTE_NAME,
                             uint32_t(Globals.size() * sizeof(palloc_global)), PALLOC_NOTE_GLOBAL};
  Constant *Header = ConstantDataArray::get(Context, Fields);
  Constant *Text = ConstantDataArray::getString(Context, Name, /*AddNull=*/false);
  auto *Type = StructType::get(
      Context, {Header->getType(), Text->getType(), entriesType(Context, Globals.size())},
      /*isPacked=*/true);

  GlobalVariable *Note = createRecord(*Subject.getParent(), Type, "palloc.note");
  Note->setInitializer(ConstantStruct::get(Type, {Header, Text, entries(Globals, Note)}));
  Note->setSection(".note.palloc.globals");
  Note->setAlignment(Align(NoteAlignment));
  Note->setMetadata(LLVMContext::MD_associated,
                    MDNode::get(Context, ValueAsMetadata::get(&Subject)));
  return Note;
}

/// A note takes two sections of the object file, which is too much for each short string literal.
/// Keeping an unused one costs little, and keeps nothing else.
static bool isShortLiteral(GlobalVariable &G) {
  constexpr uint64_t Longest = 256;
  return G.hasPrivateLinkage() && G.isConstant() && !G.getInitializer()->needsRelocation() &&
         knownVariable(&G, G.getParent()->getDataLayout())->Size <= Longest;
}

/// How many loaded modules of this executable or library have notes.
static Constant *noteUsers(Module &M) {
  constexpr StringLiteral Name = "palloc.note_users.v1";
  Type *Word = Type::getInt64Ty(M.getContext());
  return M.getOrInsertGlobal(Name, Word, [&] {
    auto *Users = new GlobalVariable(M, Word, /*isConstant=*/false, GlobalValue::LinkOnceODRLinkage,
                                     Constant::getNullValue(Word), Name);
    Users->setVisibility(GlobalValue::HiddenVisibility);
    Users->setComdat(M.getOrInsertComdat(Name));
    Users->addAttribute(DoneTag);
    return Users;
  });
}

void GlobalVariables::padAndRegister(Runtime &RT, Descriptors &Names) {
  permitInitialPointers(RT);

  SmallVector<PaddedGlobal> Listed, Noted;
  ValueToValueMapTy Aliases;
  for (GlobalVariable *G : Variables) {
    SmallVector<PaddedGlobal> &Group = !NotesOption || isShortLiteral(*G) ? Listed : Noted;
    Group.push_back(padGlobal(*G, Names, Aliases));
  }
  replaceByAliases(M, Variables, Aliases);
  GlobalVariable *Table =
      createRecord(M, entriesType(M.getContext(), Listed.size()), "palloc.globals");
  Table->setInitializer(entries(Listed, Table));
  if (!Noted.empty()) {
    // GNU ld -r merges the notes, and ties them all to the first one's subject. That has to stay.
    SmallVector<GlobalValue *> Notes = {createNote(*Table, {})};
    for (const PaddedGlobal &G : Noted)
      Notes.push_back(createNote(*G.Whole, G));
    appendToCompilerUsed(M, Notes);
  }

  Function *Constructor = createModuleHook(M, "palloc.module_ctor");
  IRBuilder<> B(Constructor->getEntryBlock().getTerminator());
  Constant *Users = Noted.empty() ? ConstantPointerNull::get(B.getPtrTy()) : noteUsers(M);
  RT.registerGlobals(B, Table, Listed.size());
  RT.call(B, "__palloc_start_variables", B.getVoidTy(),
          {Users, B.getInt64(wantsFakeStack(RT.Opts) ? PALLOC_WANTS_FAKE_STACK : 0)});
  appendToGlobalCtors(M, Constructor, RegistrationPriority);
  if (Variables.empty() && !RT.usesRoomTable())
    return;
  Function *Destructor = createModuleHook(M, "palloc.module_dtor");
  B.SetInsertPoint(Destructor->getEntryBlock().getTerminator());
  RT.unregisterGlobals(B, Table, Listed.size());
  if (!Noted.empty())
    RT.call(B, "__palloc_stop_variables", B.getVoidTy(), Users);
  appendToGlobalDtors(M, Destructor, RegistrationPriority);
}

} // namespace palloc
