// Guesses what a root points to, from how the function uses it. Only speed depends on the guess.
#include "emit/Pointees.h"

#include "support/Addresses.h"

#include "llvm/IR/Constants.h"
#include "llvm/IR/Instructions.h"

#include "room/abi.h"

using namespace llvm;

namespace palloc {

/// How far the last field of the accessed struct starts after the accessed one. A tag has the
/// struct, the field's type and its offset. A struct has its name, then each type and offset.
static std::optional<int64_t> distanceToLastField(const Instruction &Access) {
  MDNode *Tag = Access.getMetadata(LLVMContext::MD_tbaa);
  auto *Struct = Tag && Tag->getNumOperands() > 2 ? dyn_cast<MDNode>(Tag->getOperand(0)) : nullptr;
  if (!Struct || !Struct->getNumOperands() || !isa<MDString>(Struct->getOperand(0)) ||
      Struct == Tag->getOperand(1))
    return std::nullopt;
  auto *Last = mdconst::dyn_extract<ConstantInt>(Struct->operands().back());
  auto *Own = mdconst::dyn_extract<ConstantInt>(Tag->getOperand(2));
  return Last && Own ? std::optional(Last->getSExtValue() - Own->getSExtValue()) : std::nullopt;
}

void Pointees::learnFromUses(Value *Address) {
  auto [Root, Offset] = splitAddress(DL, Address);
  for (User *U : Address->users()) {
    if (auto *GEP = dyn_cast<GetElementPtrInst>(U); GEP && splitAddress(DL, GEP).Stem == Root)
      learnFromUses(GEP);
    if (!isa<LoadInst, StoreInst>(U) || getLoadStorePointerOperand(U) != Address)
      continue;
    int64_t Size = DL.getTypeStoreSize(getLoadStoreType(U)).getKnownMinValue();
    std::optional<int64_t> ToLast = distanceToLastField(*cast<Instruction>(U));
    int64_t Least = Offset + std::max(Size, ToLast.value_or(0) + 1);
    Overall.LeastSize = std::max(Overall.LeastSize, Least);
    Overall.IsStruct |= ToLast.has_value();
    Overall.IsAligned |= getLoadStoreAlignment(U) >= PALLOC_UNIT && Offset % PALLOC_UNIT == 0;
    if (ToLast) {
      int64_t &Here = StructSizes[cast<Instruction>(U)->getParent()];
      Here = std::max(Here, Least);
    }
  }
}

Pointees::Pointees(Value *Root, const DataLayout &DL) : DL(DL) {
  if (auto *Parameter = dyn_cast<Argument>(Root))
    Overall = {int64_t(Parameter->getDereferenceableBytes()),
               Parameter->getParamAlign().valueOrOne() >= PALLOC_UNIT, false};
  Declared = Overall.LeastSize;
  if (!isa<Constant>(Root))
    learnFromUses(Root);
}

/// C often casts a pointer to a larger struct on some paths only.
Pointee Pointees::in(const BasicBlock *Block) const {
  Pointee Guess = Overall;
  if (int64_t Here = StructSizes.lookup(Block))
    Guess.LeastSize = std::max(Here, Declared);
  if (Guess.IsAligned)
    Guess.LeastSize = alignTo(Guess.LeastSize, PALLOC_UNIT);
  return Guess;
}

} // namespace palloc
