// Traces each pointer back to its root, the pointer that the arithmetic started from.
#include "mark/Roots.h"

#include "mark/RebasedRoots.h"

#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Operator.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace palloc {

bool isPlainPointer(const Value *V) {
  return V->getType()->isPointerTy() && V->getType()->getPointerAddressSpace() == 0;
}

/// The pointer that V is computed from, if V stays with that pointer's object.
static Value *arithmeticInput(Value *V) {
  if (auto *GEP = dyn_cast<GEPOperator>(V))
    return GEP->getPointerOperand();
  // What stands for an output of `asm goto` is a root: see AsmOutputs.h.
  if (isa<FreezeInst, BitCastOperator>(V) && !isa<CallBrInst>(cast<User>(V)->getOperand(0)))
    return cast<User>(V)->getOperand(0);
  if (auto *Call = dyn_cast<IntrinsicInst>(V)) {
    switch (Call->getIntrinsicID()) {
    case Intrinsic::ptrmask:
    case Intrinsic::launder_invariant_group:
    case Intrinsic::strip_invariant_group:
    case Intrinsic::ptr_annotation:
      return Call->getArgOperand(0);
    default:
      break;
    }
  }
  return nullptr;
}

Value *stripArithmetic(Value *Pointer) {
  while (Value *Input = arithmeticInput(Pointer))
    Pointer = Input;
  return Pointer;
}

void mergeEqualRoots(Function &F) {
  // In this order, one merge can lead to the next.
  for (BasicBlock *Block : ReversePostOrderTraversal<Function *>(&F))
    EliminateDuplicatePHINodes(Block);
}

RootFinder::RootFinder(Function &F) {
  findSources(F);
  Rebases = findRebases(F, [&](Value *A, Value *B) {
    Value *Source = sourceOf(A);
    return Source && Source == sourceOf(B);
  });
  if (!Rebases.empty()) {
    Starts.clear();
    findSources(F);
  }
  findDerived(F);
}

Value *RootFinder::sourceOf(Value *Pointer) const {
  Value *Start = Pointer;
  for (Value *Input; !Rebases.count(Start) && (Input = arithmeticInput(Start));) {
    Value *Known = Starts.lookup(Start);
    Start = Known ? Known : Input;
  }
  if (Start != Pointer)
    Starts[Pointer] = Start;
  return isJoin(Start) ? Sources.lookup(Start) : Start;
}

/// Each round assumes that back edges agree with the way into their loop, and then tests that.
void RootFinder::findSources(Function &F) {
  SmallVector<Instruction *> Joins;
  for (BasicBlock *Block : ReversePostOrderTraversal<Function *>(&F))
    for (Instruction &I : *Block)
      if (isJoin(&I))
        Joins.push_back(&I);
  SmallPtrSet<Instruction *, 32> Mixed;
  auto CommonSource = [&](Instruction *Join) -> Value * {
    Value *Common = nullptr;
    for (Value *Input : joinInputs(Join)) {
      Value *Source = sourceOf(Input);
      if (Source && Common && Source != Common)
        return Join;
      if (Source)
        Common = Source;
    }
    return Common;
  };
  for (bool Changed = true; Changed;) {
    Sources.clear();
    for (Instruction *Join : Joins) {
      Value *Source = Mixed.contains(Join) ? Join : CommonSource(Join);
      Sources[Join] = Source;
    }
    Changed = false;
    for (Instruction *Join : Joins)
      if (CommonSource(Join) != Sources.lookup(Join))
        Changed |= Mixed.insert(Join).second;
  }
}

void RootFinder::findDerived(Function &F) {
  SmallPtrSet<const Value *, 32> Locals;
  for (Instruction &I : F.getEntryBlock())
    if (auto *Local = dyn_cast<AllocaInst>(&I))
      if (Local->getAllocatedType() == PointerType::getUnqual(F.getContext()) &&
          !Local->isArrayAllocation() && isAllocaPromotable(Local))
        Locals.insert(Local);

  SmallVector<Value *> Work;
  auto Reach = [&](Value *V) {
    if (Derived.insert(V).second)
      Work.push_back(V);
  };
  // Where a derived pointer goes when `User` takes it, or when `User` reads a local that has one.
  auto Flow = [&](Value *V, User *User) {
    auto *Store = dyn_cast<StoreInst>(User);
    if (isa<AllocaInst>(V) ? isa<LoadInst>(User) : isJoin(User))
      Reach(User);
    else if (Store && Store->getValueOperand() == V && Locals.contains(Store->getPointerOperand()))
      Reach(Store->getPointerOperand());
  };
  for (Instruction &I : instructions(F))
    for (Value *Operand : I.operands())
      if (isPlainPointer(Operand) && arithmeticInput(Operand))
        Flow(Operand, &I);
  while (!Work.empty()) {
    Value *V = Work.pop_back_val();
    for (User *User : V->users())
      Flow(V, User);
  }
}

bool RootFinder::isDerived(Value *Pointer) const {
  return arithmeticInput(Pointer) || (Derived.contains(Pointer) && !isa<AllocaInst>(Pointer));
}

Value *RootFinder::rootOf(Value *Pointer) {
  Value *Root = startRoot(Pointer);
  while (!Unfinished.empty())
    finishRoot(Unfinished.pop_back_val());
  return Root;
}

Value *RootFinder::startRoot(Value *Pointer) {
  Value *Source = sourceOf(Pointer);
  if (isa<UndefValue>(Source))
    return Constant::getNullValue(Source->getType());
  if (!isDerived(Source))
    return Source;
  if (Instruction *Known = Added.lookup(Source))
    return Known;

  auto *Original = cast<Instruction>(Source);
  if (auto Found = Rebases.find(Original); Found != Rebases.end()) {
    Unfinished.push_back(Original);
    return Added[Original] = createRebasedRoot(*Original, Found->second);
  }
  Instruction *Root = Original->clone();
  Root->dropUnknownNonDebugMetadata();
  Root->setName("root");
  Root->insertAfter(Original);
  Added[Original] = Root;
  if (auto *Load = dyn_cast<LoadInst>(Original))
    Root->setOperand(0, startTwin(cast<AllocaInst>(Load->getPointerOperand())));
  else
    Unfinished.push_back(Original);
  return Root;
}

AllocaInst *RootFinder::startTwin(AllocaInst *Local) {
  if (Instruction *Known = Added.lookup(Local))
    return cast<AllocaInst>(Known);
  IRBuilder<> B(Local);
  AllocaInst *Twin = B.CreateAlloca(Local->getAllocatedType(), nullptr, "root.of");
  Added[Local] = Twin;
  Unfinished.push_back(Local);
  return Twin;
}

void RootFinder::finishRoot(Instruction *Original) {
  Instruction *Root = Added.lookup(Original);
  if (!isa<AllocaInst>(Original)) {
    auto *Rebased = dyn_cast<CallInst>(Root);
    for (Use &Input : Rebased ? Rebased->args() : joinInputs(Root))
      Input.set(startRoot(Input.get()));
    return;
  }
  for (User *User : Original->users())
    if (auto *Store = dyn_cast<StoreInst>(User))
      IRBuilder<>(Store).CreateStore(startRoot(Store->getValueOperand()), Root);
}

} // namespace palloc
