// Gives a registered stack variable its padded place, and its users the address that it is now at.
#include "variables/Padding.h"

#include "reduce/Extents.h"
#include "support/Addresses.h"
#include "variables/LateEntry.h"
#include "variables/Lifetimes.h"

#include "llvm/IR/DIBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;

namespace palloc {

/// Allocates `Size` bytes with room for the runtime before and after, and returns their address.
static Value *createPadded(IRBuilder<> &B, Value *Size, Align Alignment, uint64_t SpareBytes,
                           AllocaInst *&Whole) {
  Alignment = std::max(Alignment, Align(PALLOC_GRANULE));
  SpareBytes = alignTo(SpareBytes, Alignment);
  Value *Total = B.CreateAdd(B.CreateOr(Size, PALLOC_GRANULE - 1), B.getInt64(1 + SpareBytes));
  if (auto *Fixed = dyn_cast<ConstantInt>(Total))
    Whole = B.CreateAlloca(ArrayType::get(B.getInt8Ty(), Fixed->getZExtValue()));
  else
    Whole = B.CreateAlloca(B.getInt8Ty(), Total);
  Whole->setAlignment(Alignment);
  return B.CreateConstInBoundsGEP1_64(B.getInt8Ty(), Whole, SpareBytes);
}

/// Unoptimised code keeps the address in memory, where a debugger finds it at every line.
static void showMovedToDebugger(StackVariable &Variable) {
  Function &F = *Variable.Moved->getFunction();
  if (!F.hasOptNone() || !F.getSubprogram())
    return;
  IRBuilder<> B(&*F.getEntryBlock().begin());
  AllocaInst *Address = B.CreateAlloca(B.getPtrTy());
  IRBuilder<>(Variable.Moved->getNextNode()).CreateStore(Variable.Moved, Address);
  DIBuilder Debug(*F.getParent());
  replaceDbgDeclare(Variable.Storage, Address, Debug, DIExpression::DerefBefore, 0);
}

/// Computes an address in the variable afresh, from where that now is.
static Value *recompute(IRBuilder<> &B, Value *Address, StackVariable &Variable) {
  if (Address == Variable.Storage)
    return B.CreateLoad(B.getPtrTy(), Variable.AddressHolder);
  Instruction *Step = cast<GetElementPtrInst>(Address)->clone();
  Step->setOperand(0, recompute(B, Step->getOperand(0), Variable));
  return B.Insert(Step);
}

/// A variable that is entered late may move between the making of an address and its use.
static void followMoves(StackVariable &Variable) {
  DenseMap<std::pair<Value *, Instruction *>, Value *> Recomputed;
  for (Use *U : finalUses(*Variable.Storage)) {
    if (is_contained(Variable.PlaceUsers, U->getUser()) ||
        is_contained(Variable.PlaceUsers, U->get()))
      continue;
    IRBuilder<> B(placeOfUse(*U));
    Value *&Address = Recomputed[{U->get(), placeOfUse(*U)}];
    if (!Address)
      Address = recompute(B, U->get(), Variable);
    U->set(Address);
  }
}

/// Returns the address that the program now uses.
static Value *redirectUses(StackVariable &Variable, Value *Place) {
  if (Variable.AddressHolder)
    followMoves(Variable);
  if (Variable.Moved) {
    Variable.Storage->replaceUsesWithIf(
        Place, [&](Use &U) { return is_contained(Variable.PlaceUsers, U.getUser()); });
    showMovedToDebugger(Variable);
  }
  Value *Address = Variable.Moved ? Variable.Moved : Place;
  Variable.Storage->replaceAllUsesWith(Address);
  return Address;
}

static void padParameter(StackVariable &Variable) {
  auto &Parameter = *cast<Argument>(Variable.Storage);
  Function &F = *Parameter.getParent();
  IRBuilder<> B(&*F.getEntryBlock().begin());
  uint64_t Size = knownVariable(&Parameter, F.getParent()->getDataLayout())->Size;
  Align Alignment = Parameter.getParamAlign().valueOrOne();
  AllocaInst *Whole = nullptr;
  Value *Copy = redirectUses(
      Variable, createPadded(B, B.getInt64(Size), Alignment, Variable.SpareBytes, Whole));
  B.SetInsertPoint(cast<Instruction>(Copy)->getNextNode());
  B.CreateMemCpy(Copy, Alignment, &Parameter, Alignment, Size);
  // A tail call may use the caller's own parameter, but not a copy in its frame.
  for (Instruction &I : instructions(F))
    if (auto *Call = dyn_cast<CallInst>(&I); Call && Call->isTailCall())
      Call->setTailCall(false);
}

static void padLocal(StackVariable &Variable) {
  auto &Local = *cast<AllocaInst>(Variable.Storage);
  IRBuilder<> B(&Local);
  AllocaInst *Whole = nullptr;
  Value *Inside =
      createPadded(B, allocationSize(B, Local), Local.getAlign(), Variable.SpareBytes, Whole);
  Whole->takeName(&Local);
  Whole->copyMetadata(Local);
  for (IntrinsicInst *Marker : lifetimeMarkers(Local)) {
    Marker->setArgOperand(Marker->arg_size() - 1, Whole);
    if (Marker->arg_size() == 2) // older LLVM versions give a size first
      Marker->setArgOperand(0, allocationSize(B, *Whole));
  }
  redirectUses(Variable, Inside);
  Local.eraseFromParent();
}

void padVariable(StackVariable &Variable) {
  isa<AllocaInst>(Variable.Storage) ? padLocal(Variable) : padParameter(Variable);
}

} // namespace palloc
