// Registers stack variables with the runtime, where they are.
#include "variables/Stack.h"

#include "mark/Roots.h"
#include "reduce/Extents.h"

#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace palloc {

static bool canPad(const AllocaInst &Local) {
  const DataLayout &DL = Local.getModule()->getDataLayout();
  return isPlainPointer(&Local) && !Local.isSwiftError() && !Local.isUsedWithInAlloca() &&
         !Local.hasMetadata(LLVMContext::MD_nosanitize) &&
         !DL.getTypeAllocSize(Local.getAllocatedType()).isScalable();
}

StackVariables::StackVariables(Function &F, LookupAnalysis &Lookups) : F(F) {
  // A coroutine that is not yet split may still move its variables to the heap.
  if (!F.hasFnAttribute(Attribute::SanitizeAddress) || F.isPresplitCoroutine())
    return;
  bool HasMustTail =
      any_of(F, [](BasicBlock &Block) { return Block.getTerminatingMustTailCall(); });
  for (Argument &Parameter : F.args())
    if (Parameter.hasByValAttr() && !HasMustTail && Lookups.mayBeLookedUp(&Parameter))
      Variables.push_back(&Parameter);
  for (Instruction &I : instructions(F))
    if (auto *Local = dyn_cast<AllocaInst>(&I))
      if (canPad(*Local) && Lookups.mayBeLookedUp(Local))
        Variables.push_back(Local);
}

static Value *markedPointer(const Instruction &Marker) {
  auto &Call = cast<CallBase>(Marker);
  return Call.getArgOperand(Call.arg_size() - 1);
}

static SmallVector<IntrinsicInst *> lifetimeMarkers(Value &Variable) {
  SmallVector<IntrinsicInst *> Markers;
  for (User *U : Variable.users())
    if (auto *Call = dyn_cast<IntrinsicInst>(U); Call && Call->isLifetimeStartOrEnd())
      Markers.push_back(Call);
  return Markers;
}

static bool startsLifetime(const IntrinsicInst *Marker) {
  return Marker->getIntrinsicID() == Intrinsic::lifetime_start;
}

/// Drops all lifetime markers unless each belongs to one alloca and control flow is as it seems.
static void dropUnreliableMarkers(Function &F) {
  SmallVector<Instruction *> Markers;
  bool Reliable = !F.callsFunctionThatReturnsTwice();
  for (Instruction &I : instructions(F))
    if (I.isLifetimeStartOrEnd()) {
      Markers.push_back(&I);
      Reliable &= isa<AllocaInst>(markedPointer(I));
    }
  if (!Reliable)
    for (Instruction *Marker : Markers)
      Marker->eraseFromParent();
}

/// Whether the variable's scopes are entered no more often than its function.
static bool hasRareScopes(AllocaInst &Variable, const BlockFrequencyInfo *Frequencies) {
  if (!Frequencies)
    return false;
  double Entries = 0;
  for (IntrinsicInst *Marker : lifetimeMarkers(Variable))
    if (startsLifetime(Marker))
      Entries += double(Frequencies->getBlockFreq(Marker->getParent()).getFrequency());
  return Entries > 0 &&
         Entries <= 1.5 * double(Frequencies->getBlockFreq(Variable.getParent()).getFrequency());
}

static void unregisterVariable(IRBuilder<> &B, Value *EndWord) {
  Value *TopByte = B.CreateConstGEP1_64(B.getInt8Ty(), EndWord, sizeof(uint64_t) - 1);
  hideFromSanitizers(B.CreateStore(B.getInt8(PALLOC_GONE_BYTE), TopByte, /*isVolatile=*/true));
}

void StackVariables::registerScoped(AllocaInst &Variable, Value *Size, Constant *Descriptor,
                                    Runtime &RT) {
  IRBuilder<> B(&*F.getEntryBlock().begin());
  // An end marker can be reached without a start marker, and then writes here.
  if (!SpareEndWord)
    SpareEndWord = B.CreateAlloca(B.getInt64Ty());
  AllocaInst *Holder = B.CreateAlloca(B.getPtrTy());
  Holders.push_back(Holder);
  IRBuilder<>(SpareEndWord->getNextNode()).CreateStore(SpareEndWord, Holder);
  for (IntrinsicInst *Marker : lifetimeMarkers(Variable)) {
    B.SetInsertPoint(startsLifetime(Marker) ? Marker->getNextNode() : Marker);
    if (startsLifetime(Marker))
      B.CreateStore(RT.enterVariable(B, &Variable, Size, Descriptor), Holder);
    else
      unregisterVariable(B, B.CreateLoad(B.getPtrTy(), Holder));
  }
}

static Value *stackPointer(IRBuilder<> &B) {
  return B.CreateIntrinsic(B.getPtrTy(), Intrinsic::stacksave, {});
}

void StackVariables::unregisterDynamic(Runtime &RT) {
  IRBuilder<> B(&*F.getEntryBlock().begin());
  Value *FrameBottom = stackPointer(B);
  for (Instruction *Exit : Exits) {
    B.SetInsertPoint(Exit);
    RT.leaveStack(B, stackPointer(B), FrameBottom);
  }
  for (Instruction &I : instructions(F))
    if (auto *Call = dyn_cast<IntrinsicInst>(&I))
      if (Call->getIntrinsicID() == Intrinsic::stackrestore) {
        B.SetInsertPoint(Call);
        RT.leaveStack(B, stackPointer(B), Call->getArgOperand(0));
      }
}

void StackVariables::addRegistration(const BlockFrequencyInfo *Frequencies, Runtime &RT,
                                     Descriptors &Names) {
  if (Variables.empty())
    return;
  dropUnreliableMarkers(F);
  for (BasicBlock &Block : F)
    if (isa<ReturnInst, ResumeInst>(Block.getTerminator()))
      Exits.push_back(Block.getTerminatingMustTailCall() ? Block.getTerminatingMustTailCall()
                                                         : Block.getTerminator());

  bool HasDynamic = false;
  for (Value *Variable : Variables) {
    auto *Local = dyn_cast<AllocaInst>(Variable);
    bool Fixed = !Local || Local->isStaticAlloca();
    bool Scoped = Local && Fixed && hasRareScopes(*Local, Frequencies);
    if (!Scoped)
      for (IntrinsicInst *Marker : lifetimeMarkers(*Variable))
        Marker->eraseFromParent();

    IRBuilder<> B(Local ? Local->getNextNode() : &*F.getEntryBlock().begin());
    B.SetCurrentDebugLocation(DebugLoc());
    Value *Size = Local ? allocationSize(B, *Local)
                        : B.getInt64(knownVariable(Variable, F.getParent()->getDataLayout())->Size);
    Constant *Descriptor = Names.describe(Variable, 0);
    if (Scoped) {
      registerScoped(*Local, Size, Descriptor, RT);
      continue;
    }
    Value *EndWord = RT.enterVariable(B, Variable, Size, Descriptor);
    HasDynamic |= !Fixed;
    if (Fixed)
      for (Instruction *Exit : Exits) {
        B.SetInsertPoint(Exit);
        unregisterVariable(B, EndWord);
      }
  }
  if (HasDynamic)
    unregisterDynamic(RT);
}

/// Allocates `Size` bytes with room for the runtime before and after, and returns their address.
static Value *createPadded(IRBuilder<> &B, Value *Size, Align Alignment, AllocaInst *&Whole) {
  Alignment = std::max(Alignment, Align(PALLOC_GRANULE));
  Value *Total =
      B.CreateAdd(B.CreateOr(Size, PALLOC_GRANULE - 1), B.getInt64(1 + Alignment.value()));
  if (auto *Fixed = dyn_cast<ConstantInt>(Total))
    Whole = B.CreateAlloca(ArrayType::get(B.getInt8Ty(), Fixed->getZExtValue()));
  else
    Whole = B.CreateAlloca(B.getInt8Ty(), Total);
  Whole->setAlignment(Alignment);
  return B.CreateConstInBoundsGEP1_64(B.getInt8Ty(), Whole, Alignment.value());
}

static void padParameter(Argument &Parameter) {
  Function &F = *Parameter.getParent();
  IRBuilder<> B(&*F.getEntryBlock().begin());
  uint64_t Size = knownVariable(&Parameter, F.getParent()->getDataLayout())->Size;
  Align Alignment = Parameter.getParamAlign().valueOrOne();
  AllocaInst *Whole = nullptr;
  Value *Copy = createPadded(B, B.getInt64(Size), Alignment, Whole);
  Parameter.replaceAllUsesWith(Copy);
  B.CreateMemCpy(Copy, Alignment, &Parameter, Alignment, Size);
  // A tail call may use the caller's own parameter, but not a copy in its frame.
  for (Instruction &I : instructions(F))
    if (auto *Call = dyn_cast<CallInst>(&I); Call && Call->isTailCall())
      Call->setTailCall(false);
}

static void padLocal(AllocaInst &Local) {
  IRBuilder<> B(&Local);
  AllocaInst *Whole = nullptr;
  Value *Inside = createPadded(B, allocationSize(B, Local), Local.getAlign(), Whole);
  Whole->takeName(&Local);
  Whole->copyMetadata(Local);
  for (IntrinsicInst *Marker : lifetimeMarkers(Local)) {
    Marker->setArgOperand(Marker->arg_size() - 1, Whole);
    if (Marker->arg_size() == 2) // older LLVM versions give a size first
      Marker->setArgOperand(0, allocationSize(B, *Whole));
  }
  Local.replaceAllUsesWith(Inside);
  Local.eraseFromParent();
}

void StackVariables::pad() {
  if (!Holders.empty()) {
    DominatorTree DT(F);
    PromoteMemToReg(Holders, DT);
    if (SpareEndWord->use_empty())
      SpareEndWord->eraseFromParent();
  }
  for (Value *Variable : Variables) {
    if (auto *Local = dyn_cast<AllocaInst>(Variable))
      padLocal(*Local);
    else
      padParameter(*cast<Argument>(Variable));
  }
}

} // namespace palloc
