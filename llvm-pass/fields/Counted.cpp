// Holds an index into a flexible array to the count that its counted_by names.
#include "fields/Counted.h"

#include "fields/FieldCheck.h"

#include "llvm/IR/InstIterator.h"

#include "checks/abi.h"

using namespace llvm;

namespace palloc {

/// Under _FORTIFY_SOURCE, memcpy and its kin are still calls of wrappers, such as memcpy.inline.
static bool goesToWrapper(const Use &Address) {
  auto *Call = dyn_cast<CallBase>(Address.getUser());
  StringRef Name = Call ? Call->getCalledOperand()->getName() : "";
  return (Name == "memcpy.inline" || Name == "memmove.inline" || Name == "memset.inline") &&
         Call->arg_size() == 3;
}

static Value *countedSize(const Use &Address) {
  return goesToWrapper(Address) ? Address.getUser()->getOperand(2) : accessSize(Address);
}

static void findCountedAccesses(Value &Address, uint64_t ElementSize, const DataLayout &DL,
                                SmallVectorImpl<Use *> &Accesses) {
  for (Use &U : Address.uses()) {
    User *By = U.getUser();
    auto *GEP = dyn_cast<GEPOperator>(By);
    // A struct that is larger than the elements was reached by a cast, or by container_of.
    bool Stays = GEP && (!selectsField(*GEP) || castElementOf(GEP) ||
                         DL.getTypeAllocSize(GEP->getSourceElementType()) <= ElementSize);
    if (countedSize(U))
      Accesses.push_back(&U);
    else if (Stays || isAnnotation(By))
      findCountedAccesses(*By, ElementSize, DL, Accesses);
  }
}

/// A negative count stands for none.
static Value *loadCountedSize(IRBuilder<> &B, Value *Array, const FieldLabel &Label) {
  Value *Place = B.CreateGEP(B.getInt8Ty(), Array, B.getInt64(Label.Count.Distance));
  Value *Count = B.CreateAlignedLoad(B.getIntNTy(Label.Count.Bits), Place, Align(1));
  Count = B.CreateIntCast(Count, B.getInt64Ty(), Label.Count.IsSigned);
  if (Label.Count.IsSigned)
    Count = B.CreateBinaryIntrinsic(Intrinsic::smax, Count, B.getInt64(0));
  Count = B.CreateBinaryIntrinsic(Intrinsic::umin, Count,
                                  B.getInt64(PALLOC_ENDLESS_FIELD / Label.Size));
  return B.CreateMul(Count, B.getInt64(Label.Size));
}

void checkCountedArrays(Function &F, const Sources &Starts, FieldDescriptors &Names) {
  for (Instruction &I : instructions(F)) {
    const FieldLabel *Label = Starts.labelOn(&I);
    if (!Label || Label->What != FieldLabel::Counted || I.getType()->getPointerAddressSpace() != 0)
      continue;
    SmallVector<Use *> Accesses;
    findCountedAccesses(I, Label->Size, F.getParent()->getDataLayout(), Accesses);
    for (Use *Address : Accesses) {
      IRBuilder<> B(cast<Instruction>(Address->getUser()));
      Value *Size = loadCountedSize(B, I.getOperand(0), *Label);
      FieldCheck::create(B, *Address, countedSize(*Address),
                         B.CreatePtrDiff(B.getInt8Ty(), *Address, I.getOperand(0)), Size,
                         Names.describe(*Label, /*IsRow=*/false),
                         goesToWrapper(*Address) ? Address->getOperandNo() == 0
                                                 : writesThrough(*Address));
    }
  }
}

} // namespace palloc
