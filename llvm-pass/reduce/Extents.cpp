// Sizes that are known at compile time, and the checks that they settle.
#include "reduce/Extents.h"

#include "mark/Roots.h"
#include "reduce/Annotated.h"
#include "support/Addresses.h"
#include "support/Coverage.h"
#include "support/Tags.h"

#include "llvm/Analysis/ScalarEvolutionExpressions.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

Value *stripThreadLocal(Value *V) {
  auto *Call = dyn_cast<IntrinsicInst>(V);
  if (Call && Call->getIntrinsicID() == Intrinsic::threadlocal_address)
    return Call->getArgOperand(0);
  return V;
}

std::optional<KnownVariable> knownVariable(Value *Root, const DataLayout &DL) {
  if (auto *Local = dyn_cast<AllocaInst>(Root)) {
    std::optional<TypeSize> Size = Local->getAllocationSize(DL);
    if (Size && !Size->isScalable())
      return KnownVariable{Size->getFixedValue(), true};
  } else if (auto *Parameter = dyn_cast<Argument>(Root)) {
    if (Parameter->hasByValAttr())
      return KnownVariable{DL.getTypeAllocSize(Parameter->getParamByValType()), true};
  } else if (auto *Global = dyn_cast<GlobalVariable>(stripThreadLocal(Root))) {
    uint64_t Size = Global->getValueType()->isSized()
                        ? DL.getTypeAllocSize(Global->getValueType()).getFixedValue()
                        : 0;
    // Programs walk from one object of a named section into the next.
    bool Exact = !Global->isDeclarationForLinker() && !Global->isInterposable() &&
                 !Global->hasSection() && !Global->hasImplicitSection() &&
                 !Global->hasAttribute(DoneTag);
    if (Size)
      return KnownVariable{Size, Exact};
  }
  return std::nullopt;
}

Value *allocationSize(IRBuilder<> &B, AllocaInst &Local) {
  uint64_t ItemSize =
      Local.getModule()->getDataLayout().getTypeAllocSize(Local.getAllocatedType()).getFixedValue();
  return B.CreateMul(B.CreateZExtOrTrunc(Local.getArraySize(), B.getInt64Ty()),
                     B.getInt64(ItemSize));
}

/// Whether the root points at data that the compiler or libc owns, and that has no bounds: a
/// vtable, errno, or the tables of <ctype.h>.
static bool isToolchainData(Value *Root) {
  auto CallsOneOf = [](Value *V, ArrayRef<StringRef> Names) {
    auto *Call = dyn_cast<CallBase>(V);
    return Call && Call->getCalledFunction() &&
           is_contained(Names, Call->getCalledFunction()->getName());
  };
  static const StringRef CharacterTables[] = {"__ctype_b_loc", "__ctype_tolower_loc",
                                              "__ctype_toupper_loc"};
  auto *Load = dyn_cast<LoadInst>(Root);
  if (!Load)
    return CallsOneOf(Root, CharacterTables) || CallsOneOf(Root, {"__errno_location"});
  MDNode *Type = Load->getMetadata(LLVMContext::MD_tbaa);
  return (Type && Type->isTBAAVtableAccess()) ||
         CallsOneOf(Load->getPointerOperand(), CharacterTables);
}

bool hasOnlyVisibleCalls(const Function &F) {
  return F.hasLocalLinkage() && all_of(F.uses(), [&](const Use &U) {
           auto *Call = dyn_cast<CallBase>(U.getUser());
           return Call ? Call->isCallee(&U) && Call->getFunctionType() == F.getFunctionType()
                       : isInCoverageTable(*U.getUser());
         });
}

bool Extents::isAnnotated(Value *Pointer) const {
  SmallVector<const Value *> Objects;
  if (!Annotated.empty())
    getUnderlyingObjects(Pointer, Objects);
  return any_of(Objects, [&](const Value *Object) { return Annotated.contains(Object); });
}

/// A callee has to look up a variable that may be poisoned.
uint64_t Extents::extentToPass(Value *Pointer) const {
  auto *Global = dyn_cast<GlobalVariable>(getUnderlyingObject(Pointer));
  bool IsLate = Global && Global->hasAttribute(LateGlobalTag);
  return IsLate || isAnnotated(Pointer) ? 0 : extentOf(Pointer);
}

Extents::Extents(Module &M) : DL(M.getDataLayout()), Annotated(findAnnotatedVariables(M)) {
  SmallVector<Argument *> Candidates;
  for (Function &F : M)
    if (!F.isDeclaration() && hasOnlyVisibleCalls(F))
      for (Argument &Parameter : F.args())
        if (isPlainPointer(&Parameter) && !Parameter.hasByValAttr()) {
          Candidates.push_back(&Parameter);
          Parameters[&Parameter] = MaxOffset;
        }

  // Extents only shrink. One that is still shrinking after many rounds is walking through an
  // object by recursion, and goes straight to 0.
  constexpr unsigned PatientRounds = 12;
  bool Changed = true;
  for (unsigned Round = 0; Changed; ++Round) {
    Changed = false;
    for (Argument *Parameter : Candidates) {
      uint64_t Old = Parameters.lookup(Parameter), New = Old;
      for (auto Call = Parameter->getParent()->user_begin();
           New && Call != Parameter->getParent()->user_end(); ++Call)
        if (auto *Site = dyn_cast<CallBase>(*Call))
          New = std::min(New, extentToPass(Site->getArgOperand(Parameter->getArgNo())));
      if (New != Old) {
        Parameters[Parameter] = Round < PatientRounds ? New : 0;
        Changed = true;
      }
    }
  }
}

uint64_t Extents::extentOf(Value *Pointer, unsigned Depth) const {
  constexpr unsigned MaxDepth = 3, MaxInputs = 8;
  auto [Stem, Offset] = splitAddress(DL, Pointer);
  uint64_t Extent = 0;
  if (std::optional<KnownVariable> Variable = knownVariable(Stem, DL)) {
    Extent = Variable->Size;
  } else if (isJoin(Stem)) {
    auto Inputs = joinInputs(cast<Instruction>(Stem));
    Extent = Depth < MaxDepth && size(Inputs) <= MaxInputs ? MaxOffset : 0;
    for (auto *Input = Inputs.begin(); Extent && Input != Inputs.end(); ++Input)
      Extent = std::min(Extent, extentOf(*Input, Depth + 1));
  } else {
    Extent = Parameters.lookup(Stem);
  }
  return Offset >= 0 && uint64_t(Offset) < Extent ? Extent - Offset : 0;
}

bool Extents::cannotFail(const Mark &M, ScalarEvolution &SE) const {
  if (M.kind() != Mark::Escape && M.fixedSize() == 0)
    return true;
  if (isToolchainData(M.root()))
    return true;
  const SCEV *Address = SE.getSCEV(M.address());
  auto *Start = dyn_cast<SCEVUnknown>(SE.getPointerBase(Address));
  if (!Start)
    return false;
  uint64_t Extent = extentOf(Start->getValue());
  // An escape needs a permit only in a working program, and there a reference is valid.
  auto *Parameter = dyn_cast<Argument>(Start->getValue());
  if (Parameter && M.kind() == Mark::Escape)
    Extent = std::max(Extent, Parameter->getDereferenceableBytes());
  if (!Extent)
    return false;
  APInt Offset = SE.getUnsignedRangeMax(SE.removePointerBase(Address));
  APInt Size = SE.getUnsignedRangeMax(SE.getSCEV(M.size()));
  return Offset.ule(Extent) && Size.ule(Extent - Offset.getZExtValue());
}

void Extents::addPoisonChecks(Function &F) const {
  Function *Poison = F.getParent()->getFunction("__asan_poison_memory_region");
  bool Poisons = Poison && !Poison->use_empty();
  if (!Poisons && Annotated.empty())
    return;
  for (Mark *M : Mark::allIn(F)) {
    auto *Global = dyn_cast<GlobalVariable>(M->root());
    if (M->kind() > Mark::Write || (Global && Global->isConstant()) ||
        (!isa<AllocaInst>(M->root()) && !extentOf(M->root())) ||
        (!Poisons && !isAnnotated(M->root())))
      continue;
    IRBuilder<> B(M);
    Value *Address = B.CreateFreeze(M->address());
    Mark::create(B, Address, Address, M->size(), M->kind());
  }
}

void Extents::settle(Function &F, ScalarEvolution &SE, Remarks &Tally) const {
  for (Mark *M : Mark::allIn(F))
    if (cannotFail(*M, SE))
      Tally.drop(*M, Remarks::Proven);
}

void Extents::settleConstantOffsets(Function &F, Remarks &Tally) const {
  for (Mark *M : Mark::allIn(F)) {
    uint64_t Extent = extentOf(M->address());
    if (Extent && M->fixedSize() && uint64_t(*M->fixedSize()) <= Extent)
      Tally.drop(*M, Remarks::Proven);
  }
}

} // namespace palloc
