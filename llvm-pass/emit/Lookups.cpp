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

BoundsVariable::BoundsVariable(Function &F, SmallVectorImpl<AllocaInst *> &Locals) {
  IRBuilder<> B(&*F.getEntryBlock().begin());
  Base = B.CreateAlloca(B.getInt64Ty());
  EndWord = B.CreateAlloca(B.getPtrTy());
  Locals.append({Base, EndWord});
  store(B, {B.getInt64(0), Constant::getNullValue(B.getPtrTy())});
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

/// Only a slot is remembered. Its place never changes, but a variable's may pass to another.
static Bounds lookupRepeatedly(IRBuilder<> &B, Value *Root, Runtime &RT,
                               SmallVectorImpl<AllocaInst *> &Locals) {
  constexpr uint32_t HitsPerMiss = 7;
  Instruction *Position = &*B.GetInsertPoint();
  BasicBlock *Before = Position->getParent();
  BoundsVariable LastSlot(*Before->getParent(), Locals), Result(*Before->getParent(), Locals);
  Bounds Last = LastSlot.load(B);
  Result.store(B, Last);
  Value *Below = B.CreateICmpULT(B.CreatePtrToInt(Root, B.getInt64Ty()), Last.Base);
  branchToCold(B, B.CreateOr(B.CreateICmpUGE(Root, Last.EndWord), Below));
  Before->getTerminator()->setMetadata(
      LLVMContext::MD_prof, MDBuilder(B.getContext()).createBranchWeights(1, HitsPerMiss));

  Instruction *AfterMiss = &*B.GetInsertPoint();
  Slot Found = RT.findSlot(B, Root, /*UsesBase=*/true);
  BasicBlock *NoSlot = branchToCold(B, Found.Elsewhere);
  Result.store(B, RT.lookup(B, Root));
  NoSlot->getTerminator()->setSuccessor(0, Position->getParent());

  B.SetInsertPoint(AfterMiss);
  LastSlot.store(B, Found.Limits);
  Result.store(B, Found.Limits);
  B.SetInsertPoint(Position);
  return Result.load(B);
}

void emitLookup(const BoundsPlanner::Lookup &L, LookupForm Form, Runtime &RT,
                SmallVectorImpl<AllocaInst *> &Locals) {
  IRBuilder<> B(cast<Instruction>(L.Placeholders.Base));
  // A lookup may run where the program never uses its root, which may then be undefined.
  Value *Root = isGuaranteedNotToBeUndefOrPoison(L.Root) ? L.Root : B.CreateFreeze(L.Root);
  Bounds Found = Form == LookupForm::Short      ? RT.lookupShortly(B, Root)
                 : Form == LookupForm::Repeated ? lookupRepeatedly(B, Root, RT, Locals)
                                                : lookupInline(B, Root, RT);
  for (auto Part : {&Bounds::EndWord, &Bounds::Base}) {
    (L.Placeholders.*Part)->replaceAllUsesWith(Found.*Part);
    cast<Instruction>(L.Placeholders.*Part)->eraseFromParent();
  }
}

} // namespace palloc
