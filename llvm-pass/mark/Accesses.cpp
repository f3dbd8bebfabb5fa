// Finds a function's accesses and escapes, and marks each.
#include "mark/Accesses.h"

#include "mark/LibCalls.h"
#include "support/Addresses.h"
#include "support/Coverage.h"
#include "support/Tags.h"

#include "llvm/ADT/StringSwitch.h"
#include "llvm/Analysis/VectorUtils.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;

namespace palloc {

void Marker::mark(Value *Root, Value *Address, Value *Size, Mark::Kind K) {
  Mark *Made = Mark::create(B, Root, Address, Size, K);
  if (IsCall)
    Made->set(Mark::ByCall);
  // Checked code that is given a shifted pointer relies on the permit that its escape leaves.
  if (IsHot && K != Mark::Escape)
    Made->set(Mark::Skipped);
}

void Marker::access(Value *Address, Value *Size, Mark::Kind K, Value *Origin) {
  if (isPlainPointer(Address) && !Address->isSwiftError())
    mark(Roots.rootOf(Origin ? Origin : Address), Address, Size, K);
}

Value *Marker::sizeOf(Type *T) {
  TypeSize Size = DL.getTypeStoreSize(T);
  Value *Bytes = B.getInt64(Size.getKnownMinValue());
  if (!Size.isScalable())
    return Bytes;
  return B.CreateMul(B.CreateIntrinsic(Intrinsic::vscale, {B.getInt64Ty()}, {}), Bytes);
}

void Marker::access(Value *Address, Type *Accessed, Mark::Kind K) {
  // Most of unoptimised code's accesses are of this kind.
  auto *Local = dyn_cast<AllocaInst>(Address);
  if (!Local || Local->getAllocatedType() != Accessed || Local->isArrayAllocation())
    access(Address, sizeOf(Accessed), K);
}

/// A vector that is chosen from more than this many others counts as a root.
static constexpr unsigned MaxChoiceDepth = 4;

static Value *laneRoot(Marker &M, Value *Pointers, unsigned Lane, unsigned Depth = 0) {
  Value *Start = Pointers;
  while (Start->getType()->isVectorTy() && isa<GEPOperator, FreezeInst>(Start))
    Start = cast<User>(Start)->getOperand(0);
  if (Value *Scalar = Start->getType()->isVectorTy() ? findScalarElement(Start, Lane) : Start)
    return M.Roots.rootOf(Scalar);
  auto *Choice = dyn_cast<SelectInst>(Start);
  if (!Choice || Depth == MaxChoiceDepth)
    return M.B.CreateExtractElement(Start, Lane);
  Value *Condition = Choice->getCondition();
  if (Condition->getType()->isVectorTy())
    Condition = M.B.CreateExtractElement(Condition, Lane);
  Value *IfTrue = laneRoot(M, Choice->getTrueValue(), Lane, Depth + 1);
  return M.B.CreateSelect(Condition, IfTrue, laneRoot(M, Choice->getFalseValue(), Lane, Depth + 1));
}

void Marker::accessLane(Value *Pointers, unsigned Lane, Value *Size, Mark::Kind K) {
  if (Pointers->getType()->getPointerAddressSpace() != 0)
    return;
  Value *Root = laneRoot(*this, Pointers, Lane);
  mark(Root, B.CreateFreeze(B.CreateExtractElement(Pointers, Lane)), Size, K);
}

/// Whether lanes of V may come from vector arithmetic. Scalars are marked as they are inserted.
static bool hasVectorArithmetic(Value *V, unsigned Depth = 0) {
  if (!isa<FixedVectorType>(V->getType()) || !V->getType()->isPtrOrPtrVectorTy())
    return false;
  if (!isa<SelectInst, FreezeInst>(V) || Depth == MaxChoiceDepth)
    return isa<GEPOperator>(V);
  return any_of(cast<User>(V)->operands(),
                [&](Value *Operand) { return hasVectorArithmetic(Operand, Depth + 1); });
}

void Marker::escape(Value *V) {
  if (hasVectorArithmetic(V)) {
    for (unsigned Lane = 0; Lane < cast<FixedVectorType>(V->getType())->getNumElements(); ++Lane)
      accessLane(V, Lane, B.getInt64(0), Mark::Escape);
  } else if (isPlainPointer(V) && Roots.isDerived(V)) {
    access(V, B.getInt64(0), Mark::Escape);
  } else if (auto *Aggregate = dyn_cast<ConstantAggregate>(V)) {
    for (Value *Element : Aggregate->operands())
      escape(Element);
  }
}

/// Whether the integer that a pointer was turned into may become a pointer somewhere else.
static bool mayBeRevived(PtrToIntInst &Cast) {
  return any_of(Cast.users(), [](User *U) {
    return isa<StoreInst, ReturnInst, InsertValueInst, IntToPtrInst, AtomicRMWInst,
               AtomicCmpXchgInst>(U) ||
           (isa<CallBase>(U) && !isa<IntrinsicInst>(U));
  });
}

/// The pointer p in an integer of the form (uintptr_t)p + x - y, or null.
static Value *movedPointer(Value *Integer) {
  using namespace PatternMatch;
  constexpr unsigned MaxSteps = 4;
  for (unsigned Step = 0; Step < MaxSteps; ++Step) {
    Value *Left, *Right, *Pointer;
    bool Adds = match(Integer, m_Add(m_Value(Left), m_Value(Right)));
    if (!Adds && !match(Integer, m_Sub(m_Value(Left), m_Value(Right))))
      return nullptr;
    if (isa<PtrToIntOperator>(Right) && (!Adds || isa<PtrToIntOperator>(Left)))
      return nullptr;
    if (match(Left, m_PtrToInt(m_Value(Pointer))) || match(Right, m_PtrToInt(m_Value(Pointer))))
      return isPlainPointer(Pointer) ? Pointer : nullptr;
    Integer = Left;
  }
  return nullptr;
}

/// A pointer made from an integer is a root of its own, so the arithmetic before it is an escape.
static void markRevival(IntToPtrInst &Cast, RootFinder &Roots) {
  if (Value *Origin = isPlainPointer(&Cast) ? movedPointer(Cast.getOperand(0)) : nullptr) {
    Marker M(*Cast.getNextNode(), Roots);
    M.B.SetCurrentDebugLocation(Cast.getDebugLoc());
    M.access(&Cast, M.B.getInt64(0), Mark::Escape, Origin);
  }
}

/// Frees, and a container's annotations, keep no pointer and make no access through it.
static bool onlyNamesMemory(const CallBase &Call) {
  const Function *Callee = Call.getCalledFunction();
  StringRef Name = Callee ? Callee->getName() : "";
  return Name == "free" || Name == "realloc" || Name.consume_front("_ZdlPv") ||
         Name.consume_front("_ZdaPv") || Name.consume_front("__sanitizer_annotate_");
}

/// Whether the pointer may have been made by going back from a member, as intrusive lists do with
/// their heads. An index may be negative too, but is no such idiom.
static bool mayComeFromMember(Value *Pointer, Marker &M, SmallPtrSetImpl<Value *> &Seen) {
  constexpr unsigned MaxValues = 16;
  auto [Stem, Offset] = splitAddress(M.DL, Pointer);
  if (isa<GEPOperator>(Stem) || !Seen.insert(Pointer).second)
    return false;
  if (Offset < 0 || Seen.size() > MaxValues)
    return true;
  if (!M.Roots.isDerived(Stem))
    return false;
  auto Follow = [&](Value *Input) { return mayComeFromMember(Input, M, Seen); };
  if (isJoin(Stem))
    return any_of(joinInputs(cast<Instruction>(Stem)), Follow);
  auto *Load = dyn_cast<LoadInst>(Stem);
  return !Load || any_of(Load->getPointerOperand()->users(), [&](User *U) {
    return isa<StoreInst>(U) && Follow(cast<StoreInst>(U)->getValueOperand());
  });
}

/// A C++ reference, or `this`, must name an object. Returns false if it needs a permit instead.
static bool markReference(Value *Reference, Marker &M, bool Judge) {
  if (!isPlainPointer(Reference) || !M.Roots.isDerived(Reference))
    return true;
  SmallPtrSet<Value *, 16> Seen;
  if (mayComeFromMember(Reference, M, Seen))
    return false;
  if (Judge)
    Mark::create(M.B, M.Roots.rootOf(Reference), Reference, M.B.getInt64(0), Mark::Escape)
        ->set(Mark::Binds);
  return true;
}

static void markArgumentEscapes(CallBase &Call, Marker &M, bool JudgeReferences) {
  if (isa<IntrinsicInst>(Call) || onlyNamesMemory(Call))
    return;
  // A library function's pointers get the attribute of references from the optimiser.
  Function *Callee = Call.getCalledFunction();
  bool MayBeCxx = !Callee || !Callee->isDeclaration() || Callee->getName().take_front(2) == "_Z";
  for (unsigned I = 0; I < Call.arg_size(); ++I) {
    bool IsReference =
        Call.getParamDereferenceableBytes(I) || Call.paramHasAttr(I, Attribute::StructRet);
    Value *Argument = Call.getArgOperand(I);
    if (!Call.isByValArgument(I) &&
        !(IsReference && markReference(Argument, M, JudgeReferences && MayBeCxx)))
      M.escape(Argument);
  }
}

static bool returnsReference(Instruction &I) {
  return isa<ReturnInst>(I) && I.getFunction()->getAttributes().getRetDereferenceableBytes();
}

static void markEscapes(Instruction &I, Marker &M, bool JudgeReferences) {
  if (JudgeReferences && returnsReference(I) && markReference(I.getOperand(0), M, true))
    return;
  // A phi of vectors is a root for its lanes, so its inputs escape.
  if (I.isTerminator())
    for (BasicBlock *Next : successors(&I))
      for (PHINode &Phi : Next->phis())
        if (Phi.getType()->isVectorTy())
          M.escape(Phi.getIncomingValueForBlock(I.getParent()));
  if (auto *Store = dyn_cast<StoreInst>(&I)) {
    if (!M.Roots.isTrackedLocal(Store->getPointerOperand()))
      M.escape(Store->getValueOperand());
  } else if (auto *Update = dyn_cast<AtomicRMWInst>(&I)) {
    M.escape(Update->getValOperand());
  } else if (auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I)) {
    M.escape(Exchange->getNewValOperand());
  } else if (isa<ReturnInst, InsertValueInst, InsertElementInst, ShuffleVectorInst,
                 ExtractElementInst>(I)) {
    for (Value *Operand : I.operands())
      M.escape(Operand);
  } else if (auto *Cast = dyn_cast<PtrToIntInst>(&I)) {
    if (mayBeRevived(*Cast))
      M.escape(Cast->getPointerOperand());
  } else if (auto *Revival = dyn_cast<IntToPtrInst>(&I)) {
    markRevival(*Revival, M.Roots);
  } else if (auto *Call = dyn_cast<CallBase>(&I)) {
    markArgumentEscapes(*Call, M, JudgeReferences);
  }
}

/// An atomic that no instruction can do is a call of libatomic. The name ends in the size, or else
/// the size comes first, and the values are passed by address too.
static void markAtomicCall(CallBase &Call, Marker &M) {
  const Function *Callee = Call.getCalledFunction();
  StringRef Name = Callee && Callee->isDeclaration() ? Callee->getName() : "";
  if (!Name.consume_front("__atomic_") || Call.arg_size() < 2)
    return;
  if (uint64_t Size = 0; !Name.rsplit('_').second.getAsInteger(10, Size)) {
    M.access(Call.getArgOperand(0), M.B.getInt64(Size),
             Name.consume_front("load_") ? Mark::Read : Mark::Write);
    return;
  }
  StringRef Kinds = StringSwitch<StringRef>(Name)
                        .Case("load", "rw")
                        .Case("store", "wr")
                        .Case("exchange", "wrw")
                        .Case("compare_exchange", "wwr")
                        .Default("");
  if (Kinds.size() < Call.arg_size() && Call.getArgOperand(0)->getType()->isIntegerTy(64))
    for (unsigned I = 0; I < Kinds.size(); ++I)
      M.access(Call.getArgOperand(I + 1), Call.getArgOperand(0),
               Kinds[I] == 'w' ? Mark::Write : Mark::Read);
}

static void markCallAccesses(CallBase &Call, Marker &M) {
  if (auto *Memory = dyn_cast<AnyMemIntrinsic>(&Call)) {
    // The front end describes the fields only if it copies a struct.
    M.IsCall = !Call.hasMetadata(LLVMContext::MD_tbaa_struct);
    if (auto *Transfer = dyn_cast<AnyMemTransferInst>(Memory))
      M.access(Transfer->getRawSource(), Memory->getLength(), Mark::Read);
    M.access(Memory->getRawDest(), Memory->getLength(), Mark::Write);
  } else if (auto *Intrinsic = dyn_cast<IntrinsicInst>(&Call)) {
    markVectorIntrinsic(*Intrinsic, M);
  } else {
    markAtomicCall(Call, M);
    for (unsigned I = 0; I < Call.arg_size(); ++I)
      if (Call.isByValArgument(I))
        M.access(Call.getArgOperand(I), Call.getParamByValType(I), Mark::Read);
  }
}

static void markAccesses(Instruction &I, Marker &M) {
  if (auto *Load = dyn_cast<LoadInst>(&I))
    M.access(Load->getPointerOperand(), Load->getType(), Mark::Read);
  else if (auto *Store = dyn_cast<StoreInst>(&I))
    M.access(Store->getPointerOperand(), Store->getValueOperand()->getType(), Mark::Write);
  else if (auto *Update = dyn_cast<AtomicRMWInst>(&I))
    M.access(Update->getPointerOperand(), Update->getType(), Mark::Write);
  else if (auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I))
    M.access(Exchange->getPointerOperand(), Exchange->getNewValOperand()->getType(), Mark::Write);
  else if (auto *Call = dyn_cast<CallBase>(&I))
    markCallAccesses(*Call, M);
}

/// The access is checked against its object first, so that the graver error is the one named.
static void markFieldFailure(CallBase &Call, Marker &M) {
  bool IsWrite = Call.getArgOperand(Call.arg_size() - 1) == M.B.getInt64(PALLOC_WRITE);
  M.access(Call.getArgOperand(0), Call.getArgOperand(1), IsWrite ? Mark::Write : Mark::Read);
}

void markFunction(Function &F, bool Checked, bool JudgeReferences, const InstructionSet &Hot,
                  LibCalls &Libc) {
  RootFinder Roots(F);
  SmallVector<Instruction *> Original(make_pointer_range(instructions(F)));
  for (Instruction *I : Original) {
    if (isa<PHINode>(I) || I->isEHPad() || I->isDebugOrPseudoInst() || isCoverage(*I))
      continue;
    Marker M(*I, Roots);
    M.IsHot = Hot.contains(I);
    bool CheckThis = Checked && !I->hasMetadata(LLVMContext::MD_nosanitize);
    auto *Call = dyn_cast<CallBase>(I);
    if (Call && isFieldFailure(*Call)) {
      markFieldFailure(*Call, M);
      continue;
    }
    if (CheckThis && Call && Libc.checkDirectCall(*Call, M))
      continue;
    if (CheckThis)
      markAccesses(*I, M);
    markEscapes(*I, M, CheckThis && JudgeReferences);
    if (CheckThis && Call && Call->isIndirectCall())
      Libc.checkIndirectCall(*Call, M);
  }
}

} // namespace palloc
