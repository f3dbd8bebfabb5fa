// Finds addresses that are one of a few places near their root.
#include "emit/Offsets.h"

#include "mark/Roots.h"

#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;

namespace palloc {

/// The values of an index that picks one of a few places. What the optimiser has inferred is not
/// used, since it takes the program to be correct.
static std::optional<Span> valuesOf(Value *Index) {
  using namespace PatternMatch;
  Value *Inner;
  ConstantInt *First;
  auto Between = [](int64_t A, int64_t B) -> std::optional<Span> {
    return isInt<16>(A) && isInt<16>(B) ? std::optional(Span{std::min(A, B), std::max(A, B)})
                                        : std::nullopt;
  };
  if (Index->getType()->getScalarSizeInBits() > 64)
    return std::nullopt;
  if (match(Index, m_ConstantInt(First)))
    return Between(First->getSExtValue(), First->getSExtValue());
  if (isa<SelectInst, PHINode>(Index)) {
    Span All;
    for (Value *Input : joinInputs(cast<Instruction>(Index))) {
      if (!match(Input, m_ConstantInt(First)))
        return std::nullopt;
      All.include({First->getSExtValue(), First->getSExtValue()});
    }
    return Between(All.Low, All.High);
  }
  if (match(Index, m_And(m_Value(), m_ConstantInt(First))) && !First->isNegative())
    return Between(0, First->getSExtValue());
  if (!match(Index, m_ZExt(m_Value(Inner))))
    return std::nullopt;
  if (Inner->getType()->isIntegerTy(1))
    return Span{0, 1};
  std::optional<Span> Narrow = valuesOf(Inner);
  return Narrow && Narrow->Low >= 0 ? Narrow : std::nullopt;
}

std::optional<Span> offsetsOf(Value *Address, Value *Root, const DataLayout &DL, unsigned Depth) {
  constexpr unsigned MaxDepth = 4, MaxInputs = 4;
  if (Address == Root)
    return Span{0, 0};
  if (Depth == MaxDepth)
    return std::nullopt;
  if (auto *GEP = dyn_cast<GetElementPtrInst>(Address)) {
    std::optional<Span> Sum = offsetsOf(GEP->getPointerOperand(), Root, DL, Depth + 1);
    for (auto Step = gep_type_begin(GEP); Sum && Step != gep_type_end(GEP); ++Step) {
      std::optional<Span> Index = valuesOf(Step.getOperand());
      TypeSize Stride = DL.getTypeAllocSize(Step.getIndexedType());
      if (!Index || Stride.isScalable() || !isUInt<32>(Stride.getFixedValue()))
        return std::nullopt;
      for (auto End : {&Span::Low, &Span::High})
        (*Sum).*End +=
            Step.isStruct()
                ? uint64_t(DL.getStructLayout(Step.getStructType())->getElementOffset(Index->Low))
                : (*Index).*End * Stride.getFixedValue();
    }
    return Sum;
  }
  if (!isJoin(Address) || cast<User>(Address)->getNumOperands() > MaxInputs)
    return std::nullopt;
  Span All;
  for (Value *Input : joinInputs(cast<Instruction>(Address))) {
    std::optional<Span> One = offsetsOf(Input, Root, DL, Depth + 1);
    if (!One)
      return std::nullopt;
    All.include(*One);
  }
  return All;
}

} // namespace palloc
