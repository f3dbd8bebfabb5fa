// Writes the lookups that BoundsPlanner has placed.
#include "emit/Lookups.h"

#include "support/Addresses.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/MDBuilder.h"

using namespace llvm;

namespace palloc {

/// A larger loop, such as an interpreter's, has no registers to spare and seldom repeats one path.
static constexpr unsigned MostBlocksToRepeat = 128;
/// As in `this->table->cells`.
static constexpr unsigned LongestChainOfLoads = 3;

bool isReloaded(Value *Root, const Loop &L) {
  if (L.getNumBlocks() > MostBlocksToRepeat)
    return false;
  for (unsigned Loads = 0; Loads < LongestChainOfLoads; ++Loads) {
    auto *Load = dyn_cast<LoadInst>(Root);
    if (!Load || !L.contains(Load))
      return false;
    Root = splitAddress(Load->getModule()->getDataLayout(), Load->getPointerOperand()).Stem;
    if (L.isLoopInvariant(Root))
      return true;
  }
  return false;
}

/// Bounds that no access passes.
static Bounds noRoom(IRBuilder<> &B) {
  Module &M = *B.GetInsertBlock()->getModule();
  constexpr StringLiteral Name = "palloc.no_room";
  Constant *Word = M.getOrInsertGlobal(Name, B.getInt64Ty(), [&] {
    return new GlobalVariable(M, B.getInt64Ty(), /*isConstant=*/true, GlobalValue::PrivateLinkage,
                              B.getInt64(0), Name);
  });
  return {B.getInt64(0), B.CreateConstGEP1_64(B.getInt64Ty(), Word, 1)};
}

AllocaInst *addLocal(Function &F, Value *Initial, SmallVectorImpl<AllocaInst *> &Locals) {
  IRBuilder<> B(&*F.getEntryBlock().begin());
  Locals.push_back(B.CreateAlloca(Initial->getType()));
  B.CreateStore(Initial, Locals.back());
  return Locals.back();
}

BoundsVariable::BoundsVariable(Function &F, SmallVectorImpl<AllocaInst *> &Locals) {
  IRBuilder<> B(&F.getEntryBlock());
  Bounds Initial = noRoom(B);
  Base = addLocal(F, Initial.Base, Locals);
  EndWord = addLocal(F, Initial.EndWord, Locals);
}

Bounds BoundsVariable::load(IRBuilder<> &B) const {
  return {B.CreateLoad(B.getInt64Ty(), Base), B.CreateLoad(B.getPtrTy(), EndWord)};
}

void BoundsVariable::store(IRBuilder<> &B, Bounds Value) const {
  B.CreateStore(Value.Base, Base);
  B.CreateStore(Value.EndWord, EndWord);
}

static Bounds lookupInline(IRBuilder<> &B, Value *Root, Runtime &RT) {
  Instruction *Position = &*B.GetInsertPoint();
  Slot Found = RT.findSlot(B, Root, /*UsesBase=*/!Position->use_empty());
  BasicBlock *Usual = Position->getParent();
  BasicBlock *Cold = branchToCold(B, Found.Elsewhere);
  Bounds Other = RT.lookup(B, Root), Either;

  B.SetInsertPoint(Position);
  for (auto Part : {&Bounds::Base, &Bounds::EndWord}) {
    PHINode *Phi = B.CreatePHI((Found.Limits.*Part)->getType(), 2);
    Phi->addIncoming(Found.Limits.*Part, Usual);
    Phi->addIncoming(Other.*Part, Cold);
    Either.*Part = Phi;
  }
  return Either;
}

/// Whether the function stores to the place that the root is loaded from, as it would a cursor's.
static bool isCursor(LoadInst &Root) {
  const DataLayout &DL = Root.getModule()->getDataLayout();
  SplitAddress<Value> Place = splitAddress(DL, Root.getPointerOperand());
  return any_of(finalUses(*Place.Stem), [&](Use *U) {
    auto *Store = dyn_cast<StoreInst>(U->getUser());
    if (!Store || Store->getFunction() != Root.getFunction())
      return false;
    auto [Stem, Offset] = splitAddress(DL, Store->getPointerOperand());
    return Stem == Place.Stem && Offset == Place.Offset &&
           isa<GEPOperator>(Store->getValueOperand());
  });
}

/// The last bounds are used again for the same root, or for a cursor anywhere in their slot. Only a
/// slot is remembered. Its place never changes, but a variable's may pass to another.
static Bounds lookupRepeatedly(IRBuilder<> &B, Value *Root, bool IsCursor, Runtime &RT,
                               SmallVectorImpl<AllocaInst *> &Locals) {
  constexpr uint32_t HitsPerMiss = 31;
  Instruction *Position = &*B.GetInsertPoint();
  BasicBlock *Before = Position->getParent();
  Function &F = *Before->getParent();
  Value *Nothing = B.getInt64(UINT64_MAX), *Address = B.CreatePtrToInt(Root, B.getInt64Ty());
  BoundsVariable Last(F, Locals);
  AllocaInst *Key = addLocal(F, Nothing, Locals);
  Value *LastKey = B.CreateLoad(B.getInt64Ty(), Key), *Misses;
  if (IsCursor) {
    Value *Above = B.CreateICmpUGE(Root, Last.load(B).EndWord);
    Misses = B.CreateOr(Above, B.CreateICmpULT(Address, LastKey));
  } else {
    Misses = B.CreateICmpNE(Address, LastKey);
  }
  branchToCold(B, Misses);
  Before->getTerminator()->setMetadata(
      LLVMContext::MD_prof, MDBuilder(B.getContext()).createBranchWeights(1, HitsPerMiss));

  Instruction *AfterMiss = &*B.GetInsertPoint();
  Slot Found = RT.findSlot(B, Root, /*UsesBase=*/IsCursor || !Position->use_empty());
  BasicBlock *NoSlot = branchToCold(B, Found.Elsewhere);
  Last.store(B, RT.lookup(B, Root));
  B.CreateStore(Nothing, Key);
  NoSlot->getTerminator()->setSuccessor(0, Position->getParent());

  B.SetInsertPoint(AfterMiss);
  Last.store(B, Found.Limits);
  B.CreateStore(IsCursor ? Found.Limits.Base : Address, Key);
  B.SetInsertPoint(Position);
  return Last.load(B);
}

void emitLookup(const BoundsPlanner::Lookup &L, LookupForm Form, Runtime &RT,
                SmallVectorImpl<AllocaInst *> &Locals) {
  IRBuilder<> B(cast<Instruction>(L.Placeholders.Base));
  // A lookup may run where the program never uses its root, which may then be undefined.
  Value *Root = isGuaranteedNotToBeUndefOrPoison(L.Root) ? L.Root : B.CreateFreeze(L.Root);
  Bounds Found = Form == LookupForm::Short ? RT.lookupShortly(B, Root)
                 : Form == LookupForm::Repeated
                     ? lookupRepeatedly(B, Root, isCursor(*cast<LoadInst>(L.Root)), RT, Locals)
                     : lookupInline(B, Root, RT);
  for (auto Part : {&Bounds::EndWord, &Bounds::Base}) {
    (L.Placeholders.*Part)->replaceAllUsesWith(Found.*Part);
    cast<Instruction>(L.Placeholders.*Part)->eraseFromParent();
  }
}

} // namespace palloc
