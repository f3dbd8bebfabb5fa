// Marks what vector intrinsics touch: only the lanes that their masks enable.
#include "mark/Accesses.h"

#include "llvm/ADT/StringExtras.h"

using namespace llvm;

namespace palloc {

/// A mask as a vector of i1. The older x86 forms use each lane's sign bit.
static Value *laneFlags(IRBuilder<> &B, Value *Mask) {
  auto *Type = cast<VectorType>(Mask->getType());
  if (Type->getElementType()->isIntegerTy(1))
    return Mask;
  return B.CreateIsNeg(B.CreateBitCast(Mask, VectorType::getInteger(Type)));
}

static Value *laneBits(IRBuilder<> &B, Value *Flags) {
  unsigned Lanes = cast<FixedVectorType>(Flags->getType())->getNumElements();
  return B.CreateBitCast(Flags, B.getIntNTy(Lanes));
}

/// Marks the stretch from the first enabled lane to the last.
static void markEnabledLanes(Marker &M, Value *Address, Value *LaneSize, Value *Mask,
                             Mark::Kind K) {
  IRBuilder<> &B = M.B;
  auto *Type = dyn_cast<VectorType>(Mask->getType());
  Value *First, *End;
  if (Type && isa<ScalableVectorType>(Type)) {
    auto *Indices = VectorType::get(B.getInt32Ty(), Type);
    Value *Index = B.CreateStepVector(Indices);
    First = B.CreateIntMinReduce(B.CreateSelect(Mask, Index, Constant::getAllOnesValue(Indices)));
    End = B.CreateIntMaxReduce(B.CreateSelect(
        Mask, B.CreateAdd(Index, ConstantInt::get(Indices, 1)), Constant::getNullValue(Indices)));
  } else {
    Value *Bits = Type ? laneBits(B, laneFlags(B, Mask)) : Mask;
    First = B.CreateBinaryIntrinsic(Intrinsic::cttz, Bits, B.getFalse());
    End = B.CreateSub(ConstantInt::get(Bits->getType(), Bits->getType()->getIntegerBitWidth()),
                      B.CreateBinaryIntrinsic(Intrinsic::ctlz, Bits, B.getFalse()));
  }
  Value *Count = B.CreateBinaryIntrinsic(Intrinsic::usub_sat, End, First);
  auto Bytes = [&](Value *Lanes) {
    return B.CreateMul(B.CreateZExtOrTrunc(Lanes, B.getInt64Ty()), LaneSize);
  };
  M.access(B.CreateGEP(B.getInt8Ty(), Address, Bytes(First)), Bytes(Count), K, Address);
}

static Value *sizeIfEnabled(IRBuilder<> &B, Value *LaneSize, Value *Flags, unsigned Lane) {
  return B.CreateSelect(B.CreateExtractElement(Flags, Lane), LaneSize, B.getInt64(0));
}

static bool markGenericIntrinsic(IntrinsicInst &Call, Marker &M) {
  auto ID = Intrinsic::IndependentIntrinsics(Call.getIntrinsicID());
  bool Writes = is_contained(
      {Intrinsic::masked_store, Intrinsic::masked_scatter, Intrinsic::masked_compressstore}, ID);
  bool Reads = is_contained(
      {Intrinsic::masked_load, Intrinsic::masked_gather, Intrinsic::masked_expandload}, ID);
  if (!Writes && !Reads)
    return false;

  Mark::Kind K = Writes ? Mark::Write : Mark::Read;
  Type *Data = Writes ? Call.getArgOperand(0)->getType() : Call.getType();
  Value *Address = Call.getArgOperand(Writes ? 1 : 0);
  // Some LLVM versions have an alignment before the mask, so count from the end.
  Value *Mask = Call.getArgOperand(Call.arg_size() - (Writes ? 1 : 2));
  Value *LaneSize = M.sizeOf(Data->getScalarType());
  auto *Fixed = dyn_cast<FixedVectorType>(Data);
  if (Writes)
    M.escape(Call.getArgOperand(0));

  if (ID == Intrinsic::masked_load || ID == Intrinsic::masked_store) {
    markEnabledLanes(M, Address, LaneSize, Mask, K);
  } else if (!Fixed) {
    return false;
  } else if (Address->getType()->isVectorTy()) {
    for (unsigned Lane = 0; Lane < Fixed->getNumElements(); ++Lane)
      M.accessLane(Address, Lane, sizeIfEnabled(M.B, LaneSize, Mask, Lane), K);
  } else {
    Value *Count = M.B.CreateUnaryIntrinsic(Intrinsic::ctpop, laneBits(M.B, Mask));
    M.access(Address, M.B.CreateMul(M.B.CreateZExtOrTrunc(Count, M.B.getInt64Ty()), LaneSize), K);
  }
  return true;
}

/// x86 gathers and scatters touch base + index[lane] * scale.
static void markIndexedLanes(Marker &M, IntrinsicInst &Call, Value *Base, Value *Index, Value *Mask,
                             Type *Data, Mark::Kind K) {
  IRBuilder<> &B = M.B;
  if (!Mask->getType()->isVectorTy())
    return;
  Value *Flags = laneFlags(B, Mask);
  Value *Scale = B.CreateZExt(Call.getArgOperand(4), B.getInt64Ty());
  unsigned Lanes = std::min(cast<FixedVectorType>(Index->getType())->getNumElements(),
                            cast<FixedVectorType>(Data)->getNumElements());
  for (unsigned Lane = 0; Lane < Lanes; ++Lane) {
    Value *Position = B.CreateSExt(B.CreateExtractElement(Index, Lane), B.getInt64Ty());
    Value *Address = B.CreateFreeze(B.CreateGEP(B.getInt8Ty(), Base, B.CreateMul(Position, Scale)));
    M.access(Address, sizeIfEnabled(B, M.sizeOf(Data->getScalarType()), Flags, Lane), K, Base);
  }
}

/// The AVX-512 stores that narrow each lane, such as "mask.pmovs.qb.mem.256".
static void markNarrowingStore(Marker &M, IntrinsicInst &Call, StringRef Name) {
  char Letter = Name.split(".mem.").first.back();
  unsigned LaneSize = Letter == 'b' ? 1 : Letter == 'w' ? 2 : 4;
  unsigned Lanes = cast<FixedVectorType>(Call.getArgOperand(1)->getType())->getNumElements();
  markEnabledLanes(M, Call.getArgOperand(0), M.B.getInt64(LaneSize),
                   M.B.CreateTrunc(Call.getArgOperand(2), M.B.getIntNTy(Lanes)), Mark::Write);
}

static bool markX86Intrinsic(IntrinsicInst &Call, StringRef Name, Marker &M) {
  auto Arg = [&](unsigned I) { return Call.getArgOperand(I); };
  auto LaneSize = [&](Value *V) { return M.sizeOf(V->getType()->getScalarType()); };
  if (Name.contains(".maskload."))
    markEnabledLanes(M, Arg(0), LaneSize(&Call), Arg(1), Mark::Read);
  else if (Name.contains(".maskstore."))
    markEnabledLanes(M, Arg(0), LaneSize(Arg(2)), Arg(1), Mark::Write);
  else if (Name == "sse2.maskmov.dqu")
    markEnabledLanes(M, Arg(2), LaneSize(Arg(0)), Arg(1), Mark::Write);
  else if (Name.contains(".ldu.dq"))
    M.access(Arg(0), Call.getType(), Mark::Read);
  else if (Name.contains("avx2.gather.") || Name.contains("avx512.mask.gather"))
    markIndexedLanes(M, Call, Arg(1), Arg(2), Arg(3), Call.getType(), Mark::Read);
  else if (Name.contains("avx512.mask.scatter"))
    markIndexedLanes(M, Call, Arg(0), Arg(2), Arg(1), Arg(3)->getType(), Mark::Write);
  else if (Name.contains("avx512.mask.pmov") && Name.contains(".mem."))
    markNarrowingStore(M, Call, Name);
  else
    return false;
  return true;
}

/// NEON's ld1x2, ld3, ld4r, st2lane and the like. The address is their last argument.
static bool markNeonIntrinsic(IntrinsicInst &Call, StringRef Name, Marker &M) {
  Name = Name.split('.').first;
  bool Writes = Name.consume_front("st");
  if ((!Writes && !Name.consume_front("ld")) || Name.empty() || !isDigit(Name.front()))
    return false;
  Name.consume_front("1x");
  unsigned Vectors = Name.front() - '0';
  Type *Vector = Writes ? Call.getArgOperand(0)->getType() : Call.getType()->getContainedType(0);
  bool OneLane = Name.size() > 1;
  Value *Size =
      M.B.CreateMul(M.sizeOf(OneLane ? Vector->getScalarType() : Vector), M.B.getInt64(Vectors));
  M.access(Call.getArgOperand(Call.arg_size() - 1), Size, Writes ? Mark::Write : Mark::Read);
  return true;
}

bool markVectorIntrinsic(IntrinsicInst &Call, Marker &M) {
  StringRef Name = Call.getCalledFunction()->getName();
  if (Name.consume_front("llvm.x86."))
    return markX86Intrinsic(Call, Name, M);
  if (Name.consume_front("llvm.aarch64.neon."))
    return markNeonIntrinsic(Call, Name, M);
  return markGenericIntrinsic(Call, M);
}

} // namespace palloc
