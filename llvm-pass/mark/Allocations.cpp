// Lets the runtime stand in for the allocation functions that checked code calls.
#include "mark/Allocations.h"

#include "support/Tags.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

#include "checks/allocators/abi.h"

using namespace llvm;

namespace palloc {

static constexpr StringLiteral Symbols[] = {
#define ALLOCATOR(name, symbol, group) symbol,
#include "checks/allocators/table.def"
#undef ALLOCATOR
};

static constexpr char ReplacesOperatorsTag[] = "palloc.replaces_operators";

/// After the module has started, and before any constructor of the program's.
static constexpr int AnnouncementPriority = 2;

static std::optional<unsigned> rowOf(StringRef Name) {
  const StringLiteral *Found = find(Symbols, GlobalValue::dropLLVMManglingEscape(Name));
  return Found == std::end(Symbols) ? std::nullopt : std::optional<unsigned>(Found - Symbols);
}

static bool isOperator(unsigned Row) { return Symbols[Row].take_front(2) == "_Z"; }

void recordReplacedOperators(Module &M) {
  for (GlobalValue &Value : M.global_values()) {
    StringRef Name = Value.getName();
    Name.consume_front("__wrap_"); // the linker's --wrap
    std::optional<unsigned> Row = Value.isDeclaration() ? std::nullopt : rowOf(Name);
    if (Row && isOperator(*Row))
      M.getOrInsertNamedMetadata(ReplacesOperatorsTag);
  }
}

static void callInstead(CallBase &Call, Value *Target) {
  if (Call.doesNotThrow())
    Call.setDoesNotThrow();
  Call.setCalledOperand(Target);
  Call.removeFnAttr(Attribute::Builtin);
}

static void redirect(CallBase &Call, Function &Callee, unsigned Row) {
  IRBuilder<> B(&Call);
  auto *Entry = StructType::get(Callee.getType(), Callee.getType());
  auto *TableType = ArrayType::get(Entry, PALLOC_ALLOCATOR_CAPACITY);
  Constant *Table = Call.getModule()->getOrInsertGlobal("__palloc_allocators", TableType);
  auto Load = [&](unsigned Field) {
    Value *Place =
        B.CreateInBoundsGEP(TableType, Table, {B.getInt32(0), B.getInt32(Row), B.getInt32(Field)});
    LoadInst *Word = B.CreateLoad(Callee.getType(), Place);
    hideFromSanitizers(Word);
    return Word;
  };
  // Code that is not position-independent would otherwise get the address of a stub.
  if (Callee.hasDefaultVisibility())
    Callee.setDSOLocal(false);
  Value *IsOriginal = B.CreateICmpEQ(Load(0), &Callee);
  callInstead(Call, B.CreateSelect(IsOriginal, Load(1), &Callee));

  // Each site keeps its own return address, so that a report has the right line.
  Call.addFnAttr(Attribute::NoMerge);
  if (auto *Plain = dyn_cast<CallInst>(&Call); Plain && !Plain->isMustTailCall())
    Plain->setTailCallKind(CallInst::TCK_NoTail);
}

/// Returns the place for the calls that the new constructor is to make.
static Instruction *addConstructor(Module &M) {
  Function *Constructor = createSanitizerCtor(M, "palloc.announce_allocators");
  Constructor->addFnAttr(DoneTag);
  appendToGlobalCtors(M, Constructor, AnnouncementPriority);
  return Constructor->getEntryBlock().getTerminator();
}

namespace {
struct AllocatorCall {
  CallBase *Call;
  Function *Callee;
  unsigned Row;
};
} // namespace

static SmallVector<AllocatorCall> findAllocatorCalls(ArrayRef<Function *> Functions) {
  SmallVector<AllocatorCall> Calls;
  for (Function *F : Functions) {
    if (!F->hasFnAttribute(Attribute::SanitizeAddress))
      continue;
    for (Instruction &I : instructions(*F)) {
      auto *Call = dyn_cast<CallBase>(&I);
      Function *Callee = Call ? Call->getCalledFunction() : nullptr;
      if (!Callee || Callee->isIntrinsic() || !Callee->isDeclarationForLinker() ||
          I.hasMetadata(LLVMContext::MD_nosanitize))
        continue;
      if (std::optional<unsigned> Row = rowOf(Callee->getName()))
        Calls.push_back({Call, Callee, *Row});
    }
  }
  return Calls;
}

/// A call through a word of the library's own costs no more than one through the PLT, and the word
/// is read-only after relocation as the GOT is. The runtime changes it only in a host.
static void callThroughWords(Module &M, ArrayRef<AllocatorCall> Calls, Runtime &RT) {
  IRBuilder<> Constructor(addConstructor(M));
  GlobalVariable *Words[std::size(Symbols)] = {};
  for (auto [Call, Callee, Row] : Calls) {
    GlobalVariable *&Word = Words[Row];
    if (!Word) {
      Word = new GlobalVariable(M, Callee->getType(), /*isConstant=*/false,
                                GlobalValue::LinkOnceAnyLinkage, Callee,
                                "palloc.callee." + Symbols[Row]);
      Word->setVisibility(GlobalValue::HiddenVisibility);
      Word->setComdat(M.getOrInsertComdat(Word->getName()));
      Word->setSection((".data.rel.ro." + Word->getName()).str());
      Word->setAlignment(M.getDataLayout().getPointerABIAlignment(0));
      RT.call(Constructor, "__palloc_offer_allocator", Constructor.getVoidTy(), Word);
    }
    LoadInst *Target = IRBuilder<>(Call).CreateLoad(Callee->getType(), Word);
    hideFromSanitizers(Target);
    callInstead(*Call, Target);
  }
}

static bool mayBeInLibrary(const Module &M) {
  return M.getPICLevel() != PICLevel::NotPIC && M.getPIELevel() == PIELevel::Default;
}

void redirectAllocations(Module &M, ArrayRef<Function *> Functions, Runtime &RT) {
  unsigned Flags = 0;
  if (NamedMDNode *Tag = M.getNamedMetadata(ReplacesOperatorsTag)) {
    Tag->eraseFromParent();
    Flags |= PALLOC_DEFINES_OPERATORS;
  }
  SmallVector<AllocatorCall> Calls = findAllocatorCalls(Functions);
  if (RT.Opts.Harden) {
    if (!Calls.empty() && mayBeInLibrary(M))
      callThroughWords(M, Calls, RT);
    return;
  }

  for (auto [Call, Callee, Row] : Calls) {
    redirect(*Call, *Callee, Row);
    Flags |= isOperator(Row) ? PALLOC_CALLS_OPERATORS : 0;
  }
  if (Flags && RT.Opts.AsAddressSanitizer)
    Flags |= PALLOC_ASKS_FOR_COOKIES;
  if (!Calls.empty() || Flags) {
    IRBuilder<> B(addConstructor(M));
    RT.call(B, "__palloc_announce_allocators", B.getVoidTy(), B.getInt64(Flags));
  }
}

} // namespace palloc
