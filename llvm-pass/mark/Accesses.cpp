// Finds a function's accesses and escapes, and marks each.
#include "mark/Accesses.h"

#include "mark/LibCalls.h"
#include "support/Addresses.h"

#include "llvm/Analysis/VectorUtils.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;

namespace palloc {

void Marker::access(Value *Address, Value *Size, Mark::Kind K, Value *Origin) {
  if (isPlainPointer(Address) && !Address->isSwiftError())
    Mark::create(B, Roots.rootOf(Origin ? Origin : Address), Address, Size, K);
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

Value *Marker::laneOrigin(Value *Pointers, unsigned Lane) {
  Value *Start = Pointers;
  while (Start->getType()->isVectorTy() && isa<GEPOperator>(Start))
    Start = cast<GEPOperator>(Start)->getPointerOperand();
  if (!Start->getType()->isVectorTy())
    return Start;
  if (Value *Scalar = findScalarElement(Start, Lane))
    return Scalar;
  return B.CreateExtractElement(Start, Lane);
}

/// Whether lanes of V may come from vector arithmetic. Scalars are marked as they are inserted.
static bool hasVectorArithmetic(Value *V) {
  return isa<GEPOperator>(V) && isa<FixedVectorType>(V->getType());
}

void Marker::escape(Value *V) {
  if (hasVectorArithmetic(V)) {
    for (unsigned Lane = 0; Lane < cast<FixedVectorType>(V->getType())->getNumElements(); ++Lane)
      access(B.CreateExtractElement(V, Lane), B.getInt64(0), Mark::Escape, laneOrigin(V, Lane));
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

static bool releasesArgument(const CallBase &Call) {
  const Function *Callee = Call.getCalledFunction();
  StringRef Name = Callee ? Callee->getName() : "";
  return Name == "free" || Name == "realloc" || Name.consume_front("_ZdlPv") ||
         Name.consume_front("_ZdaPv");
}

static void markArgumentEscapes(CallBase &Call, Marker &M) {
  if (isa<IntrinsicInst>(Call) || releasesArgument(Call))
    return;
  for (unsigned I = 0; I < Call.arg_size(); ++I) {
    // A C++ reference or `this` is in bounds in a working program, unless it was made by going
    // back from a member, as intrusive lists do with their heads.
    bool IsReference =
        Call.getParamDereferenceableBytes(I) || Call.paramHasAttr(I, Attribute::StructRet);
    Value *Argument = Call.getArgOperand(I);
    if (!Call.isByValArgument(I) && (!IsReference || splitAddress(M.DL, Argument).Offset < 0))
      M.escape(Argument);
  }
}

static void markEscapes(Instruction &I, Marker &M) {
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
    markArgumentEscapes(*Call, M);
  }
}

static void markCallAccesses(CallBase &Call, Marker &M) {
  if (auto *Memory = dyn_cast<AnyMemIntrinsic>(&Call)) {
    if (auto *Transfer = dyn_cast<AnyMemTransferInst>(Memory))
      M.access(Transfer->getRawSource(), Memory->getLength(), Mark::Read);
    M.access(Memory->getRawDest(), Memory->getLength(), Mark::Write);
  } else if (auto *Intrinsic = dyn_cast<IntrinsicInst>(&Call)) {
    markVectorIntrinsic(*Intrinsic, M);
  } else {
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

void markFunction(Function &F, bool Checked, LibCalls &Libc) {
  RootFinder Roots(F);
  SmallVector<Instruction *> Original(make_pointer_range(instructions(F)));
  for (Instruction *I : Original) {
    if (isa<PHINode>(I) || I->isEHPad() || I->isDebugOrPseudoInst())
      continue;
    Marker M(*I, Roots);
    bool CheckThis = Checked && !I->hasMetadata(LLVMContext::MD_nosanitize);
    auto *Call = dyn_cast<CallBase>(I);
    if (CheckThis && Call && Libc.checkDirectCall(*Call, M))
      continue;
    if (CheckThis)
      markAccesses(*I, M);
    markEscapes(*I, M);
    if (CheckThis && Call && Call->isIndirectCall())
      Libc.checkIndirectCall(*Call, Roots);
  }
}

} // namespace palloc
