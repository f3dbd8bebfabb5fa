// Marks: checks that are decided on but not yet emitted.
#include "support/Mark.h"

#include "llvm/IR/InstIterator.h"

using namespace llvm;

namespace palloc {

static constexpr StringLiteral MarkName = "palloc.mark";

Mark *Mark::create(IRBuilder<> &B, Value *Root, Value *Address, Value *Size, Kind K) {
  Module &M = *B.GetInsertBlock()->getModule();
  Function *Placeholder = M.getFunction(MarkName);
  if (!Placeholder) {
    auto *Type = FunctionType::get(
        B.getInt1Ty(), {B.getPtrTy(), B.getPtrTy(), B.getInt64Ty(), B.getInt32Ty()}, false);
    Placeholder = Function::Create(Type, GlobalValue::ExternalLinkage, MarkName, M);
    // Analyses should see the program as it is without the marks.
    Placeholder->setDoesNotThrow();
    Placeholder->setWillReturn();
    Placeholder->setNoSync();
    Placeholder->setDoesNotFreeMemory();
    Placeholder->setOnlyAccessesInaccessibleMemory();
  }
  Size = B.CreateZExtOrTrunc(Size, B.getInt64Ty());
  return cast<Mark>(B.CreateCall(Placeholder, {Root, Address, Size, B.getInt32(K)}));
}

SmallVector<Mark *> Mark::allIn(Function &F) {
  SmallVector<Mark *> Marks;
  for (Instruction &I : instructions(F))
    if (auto *M = dyn_cast<Mark>(&I))
      Marks.push_back(M);
  return Marks;
}

void Mark::erasePlaceholder(Module &M) {
  if (Function *Placeholder = M.getFunction(MarkName))
    Placeholder->eraseFromParent();
}

std::optional<int64_t> Mark::fixedSize() const {
  auto *Size = dyn_cast<ConstantInt>(size());
  if (!Size || Size->getZExtValue() > uint64_t(MaxOffset))
    return std::nullopt;
  return Size->getSExtValue();
}

void Mark::set(Flag F) {
  setArgOperand(BitsOperand, ConstantInt::get(Type::getInt32Ty(getContext()), bits() | F));
}

bool Mark::classof(const Value *V) {
  auto *Call = dyn_cast<CallInst>(V);
  Function *Callee = Call ? Call->getCalledFunction() : nullptr;
  return Callee && !Callee->isIntrinsic() && Callee->getName() == MarkName;
}

} // namespace palloc
