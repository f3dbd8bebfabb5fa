// Registers stack variables with the runtime.
#include "variables/Stack.h"

#include "mark/Roots.h"
#include "reduce/Extents.h"
#include "support/Remarks.h"

#include "llvm/ADT/SCCIterator.h"
#include "llvm/IR/DIBuilder.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace palloc {

StackVariables::StackVariables(Function &F, LookupAnalysis &Lookups, const Lifetimes &Times)
    : F(F), Times(Times) {
  // A coroutine that is not yet split may still move its variables to the heap.
  if (!F.hasFnAttribute(Attribute::SanitizeAddress) || F.isPresplitCoroutine())
    return;
  auto Consider = [&](Value &Storage) {
    if (Lookups.mayBeLookedUp(&Storage))
      Variables.push_back({&Storage, Lifetimes::isWatched(Storage), nullptr, {}});
  };
  bool HasMustTail =
      any_of(F, [](BasicBlock &Block) { return Block.getTerminatingMustTailCall(); });
  for (Argument &Parameter : F.args())
    if (Parameter.hasByValAttr() && !HasMustTail)
      Consider(Parameter);
  for (Instruction &I : instructions(F))
    if (auto *Local = dyn_cast<AllocaInst>(&I); Local && canRegister(*Local))
      Consider(*Local);
}

void StackVariables::skip() {
  for (StackVariable &Variable : Variables)
    Remarks::skip(*F.getEntryBlock().getTerminator(),
                  "check of pointers to the variable '" + Variable.Storage->getName() + "'");
  Variables.clear();
}

/// Decides where each variable is entered and ended, and writes the code for it.
class StackVariables::Registrar {
public:
  Registrar(StackVariables &Frame, const BlockFrequencyInfo *Frequencies, Runtime &RT,
            Descriptors &Names);
  void add(StackVariable &Variable);
  void endDynamicVariables();

private:
  bool hasRareScopes(ArrayRef<IntrinsicInst *> Markers) const;
  bool hasOneLifetime(AllocaInst &Local, ArrayRef<IntrinsicInst *> Markers);
  unsigned stateAfter(const Instruction &End, bool Watched, unsigned InFunction) const;
  Value *enter(IRBuilder<> &B, StackVariable &Variable);
  void addForEachScope(StackVariable &Variable, ArrayRef<IntrinsicInst *> Markers);
  void addForWholeFunction(StackVariable &Variable, ArrayRef<IntrinsicInst *> Markers);

  StackVariables &Frame;
  Function &F;
  const BlockFrequencyInfo *Frequencies;
  Runtime &RT;
  Descriptors &Names;
  SmallVector<Instruction *> Exits;
  bool HasDynamic = false, WatchesDynamic = false;
  std::optional<DominatorTree> DT;
  SmallPtrSet<const BasicBlock *, 32> InCycles; ///< filled in along with DT
};

StackVariables::Registrar::Registrar(StackVariables &Frame, const BlockFrequencyInfo *Frequencies,
                                     Runtime &RT, Descriptors &Names)
    : Frame(Frame), F(Frame.F), Frequencies(Frequencies), RT(RT), Names(Names) {
  if (!hasReliableMarkers(F))
    for (Instruction &I : make_early_inc_range(instructions(F)))
      if (I.isLifetimeStartOrEnd())
        I.eraseFromParent();
  for (BasicBlock &Block : F)
    if (isa<ReturnInst, ResumeInst>(Block.getTerminator()))
      Exits.push_back(Block.getTerminatingMustTailCall() ? Block.getTerminatingMustTailCall()
                                                         : Block.getTerminator());
}

/// Whether the variable's scopes are entered no more often than its function.
bool StackVariables::Registrar::hasRareScopes(ArrayRef<IntrinsicInst *> Markers) const {
  double Entries = 0;
  for (IntrinsicInst *Marker : make_filter_range(Markers, startsLifetime))
    Entries += double(Frequencies->getBlockFreq(Marker->getParent()).getFrequency());
  return Entries > 0 &&
         Entries <= 1.5 * double(Frequencies->getBlockFreq(&F.getEntryBlock()).getFrequency());
}

/// The variable may be looked up for such a phi, and anywhere before it.
static bool joinsOtherRoots(User &U, AllocaInst &Local) {
  return isa<PHINode>(U) && any_of(U.operands(), [&](Value *Input) {
           return stripArithmetic(Input) != &Local && stripArithmetic(Input) != &U;
         });
}

/// Whether its lifetime starts at most once in a call, not always, and before every use. Its
/// address can then be chosen at that start.
bool StackVariables::Registrar::hasOneLifetime(AllocaInst &Local,
                                               ArrayRef<IntrinsicInst *> Markers) {
  if (count_if(Markers, startsLifetime) != 1)
    return false;
  IntrinsicInst *Start = *find_if(Markers, startsLifetime);
  if (Start->getParent()->isEntryBlock())
    return false;
  if (!DT) {
    DT.emplace(F);
    for (auto Component = scc_begin(&F); !Component.isAtEnd(); ++Component)
      if (Component.hasCycle())
        InCycles.insert(Component->begin(), Component->end());
  }
  return !InCycles.contains(Start->getParent()) && all_of(Local.uses(), [&](Use &U) {
    return cast<Instruction>(U.getUser())->isLifetimeStartOrEnd() ||
           (DT->dominates(Start, U) && !joinsOtherRoots(*U.getUser(), Local));
  });
}

/// Whether the function is left after this instruction, before anything else can be checked.
static bool exitFollows(const Instruction &From) {
  const Instruction *I = &From;
  while (!I->isTerminator())
    if (I = I->getNextNode(); isa<CallBase>(I) && !isa<IntrinsicInst>(I))
      return false;
  return isa<ReturnInst, ResumeInst>(I);
}

/// The top byte for a variable that ends here. `InFunction` is the one if the function goes on.
unsigned StackVariables::Registrar::stateAfter(const Instruction &End, bool Watched,
                                               unsigned InFunction) const {
  if (is_contained(Exits, &End) || exitFollows(End))
    return Watched && Frame.Times.WatchesReturns ? PALLOC_RETURNED_BYTE : PALLOC_GONE_BYTE;
  return Watched && Frame.Times.WatchesScopes ? InFunction : PALLOC_GONE_BYTE;
}

static Value *storeByte(IRBuilder<> &B, unsigned Byte, Value *From, int64_t Offset) {
  Value *Address = B.CreateGEP(B.getInt8Ty(), From, B.getInt64(Offset));
  hideFromSanitizers(B.CreateStore(B.getInt8(Byte), Address, /*isVolatile=*/true));
  return Address;
}

static void storeState(IRBuilder<> &B, unsigned State, Value *EndWord) {
  storeByte(B, State, EndWord, sizeof(uint64_t) - 1);
}

static void storeScopeState(IRBuilder<> &B, unsigned State, Value *EndWord,
                            StackVariable &Variable) {
  storeState(B, State, EndWord);
  if (State != PALLOC_GONE_BYTE && State != PALLOC_RETURNED_BYTE)
    Variable.PlaceUsers.push_back(
        cast<User>(storeByte(B, State, Variable.Storage, -PALLOC_SCOPE_BYTE_DISTANCE)));
}

/// The stack pointer that the function was called with. Neither way needs a frame pointer.
static Value *frameTop(IRBuilder<> &B) {
  if (Triple(B.GetInsertBlock()->getModule()->getTargetTriple()).isAArch64())
    return B.CreateIntrinsic(B.getPtrTy(), Intrinsic::sponentry, {});
  Value *Slot = B.CreateIntrinsic(B.getPtrTy(), Intrinsic::addressofreturnaddress, {});
  return B.CreateConstGEP1_64(B.getPtrTy(), Slot, 1);
}

/// Returns the end word.
Value *StackVariables::Registrar::enter(IRBuilder<> &B, StackVariable &Variable) {
  auto *Local = dyn_cast<AllocaInst>(Variable.Storage);
  Value *Size =
      Local ? allocationSize(B, *Local)
            : B.getInt64(knownVariable(Variable.Storage, F.getParent()->getDataLayout())->Size);
  Align Alignment =
      Local ? Local->getAlign() : cast<Argument>(Variable.Storage)->getParamAlign().valueOrOne();
  bool Moves = Variable.Watched && Frame.Times.WatchesReturns && Alignment <= PALLOC_GRANULE &&
               (!Local || (Local->isStaticAlloca() && !Lifetimes::isLandmark(*Local)));
  CallInst *Entry =
      RT.call(B, Moves ? "__palloc_enter_movable" : "__palloc_enter_local",
              StructType::get(B.getPtrTy(), B.getPtrTy()),
              {Variable.Storage, Size, Names.describe(Variable.Storage, 0), frameTop(B)});
  Variable.PlaceUsers.push_back(Entry);
  if (Moves)
    Variable.Moved = cast<Instruction>(B.CreateExtractValue(Entry, 1));
  return B.CreateExtractValue(Entry, 0);
}

void StackVariables::Registrar::addForEachScope(StackVariable &Variable,
                                                ArrayRef<IntrinsicInst *> Markers) {
  IRBuilder<> B(&*F.getEntryBlock().begin());
  // An end marker can be reached without a start marker, and then writes here.
  AllocaInst *&Spare = Frame.SpareEndWord;
  if (!Spare)
    Spare = B.CreateAlloca(B.getInt64Ty());
  AllocaInst *Holder = B.CreateAlloca(B.getPtrTy());
  Frame.Holders.push_back(Holder);
  IRBuilder<>(Spare->getNextNode()).CreateStore(Spare, Holder);
  for (IntrinsicInst *Marker : Markers) {
    if (startsLifetime(Marker)) {
      B.SetInsertPoint(Marker->getNextNode());
      B.CreateStore(enter(B, Variable), Holder);
      continue;
    }
    B.SetInsertPoint(Marker);
    storeScopeState(B, stateAfter(*Marker, Variable.Watched, PALLOC_LEFT_SCOPE_BYTE),
                    B.CreateLoad(B.getPtrTy(), Holder), Variable);
    if (Variable.Watched)
      B.CreateStore(Spare, Holder);
  }
}

void StackVariables::Registrar::addForWholeFunction(StackVariable &Variable,
                                                    ArrayRef<IntrinsicInst *> Markers) {
  auto *Local = dyn_cast<AllocaInst>(Variable.Storage);
  IRBuilder<> B(Local ? Local->getNextNode() : &*F.getEntryBlock().begin());
  B.SetCurrentDebugLocation(DebugLoc());
  Value *EndWord = enter(B, Variable);
  if (Local && !Local->isStaticAlloca()) {
    HasDynamic = true;
    WatchesDynamic |= Variable.Watched;
    return;
  }
  for (Instruction *Exit : Exits) {
    B.SetInsertPoint(Exit);
    storeState(B, stateAfter(*Exit, Variable.Watched, 0), EndWord);
  }
  if (!Variable.Watched || !Frame.Times.WatchesScopes)
    return;
  for (IntrinsicInst *Marker : Markers) {
    B.SetInsertPoint(Marker);
    if (!startsLifetime(Marker) && !exitFollows(*Marker))
      storeScopeState(B, PALLOC_OUT_OF_SCOPE_BYTE, EndWord, Variable);
    // It is entered alive, and only an end before this start can have changed that.
    else if (startsLifetime(Marker) &&
             (!Marker->getParent()->isEntryBlock() || any_of(Markers, [&](IntrinsicInst *Other) {
               return Other->getParent() == Marker->getParent() && Other->comesBefore(Marker);
             })))
      storeScopeState(B, 0, EndWord, Variable);
  }
}

void StackVariables::Registrar::add(StackVariable &Variable) {
  auto *Local = dyn_cast<AllocaInst>(Variable.Storage);
  SmallVector<IntrinsicInst *> Markers = lifetimeMarkers(*Variable.Storage);
  bool Scoped = Local && Local->isStaticAlloca() && Frequencies &&
                (Variable.Watched ? Frame.Times.WatchesScopes && hasOneLifetime(*Local, Markers)
                                  : hasRareScopes(Markers));
  if (Scoped)
    addForEachScope(Variable, Markers);
  else
    addForWholeFunction(Variable, Markers);
  // Without markers a variable shares its place with no other, which would hide its dead entry.
  if (!Scoped || Variable.Watched)
    for (IntrinsicInst *Marker : Markers)
      Marker->eraseFromParent();
}

static Value *stackPointer(IRBuilder<> &B) {
  return B.CreateIntrinsic(B.getPtrTy(), Intrinsic::stacksave, {});
}

void StackVariables::Registrar::endDynamicVariables() {
  if (!HasDynamic)
    return;
  IRBuilder<> B(&*F.getEntryBlock().begin());
  Value *FrameBottom = stackPointer(B);
  struct End {
    Instruction *At;
    Value *Top;
    unsigned State;
  };
  SmallVector<End> Ends;
  for (Instruction &I : instructions(F)) {
    auto *Call = dyn_cast<IntrinsicInst>(&I);
    bool Restores = Call && Call->getIntrinsicID() == Intrinsic::stackrestore;
    if (Restores || is_contained(Exits, &I))
      Ends.push_back({&I, Restores ? Call->getArgOperand(0) : FrameBottom,
                      stateAfter(I, WatchesDynamic, PALLOC_OUT_OF_SCOPE_BYTE)});
  }
  for (auto [At, Top, State] : Ends) {
    B.SetInsertPoint(At);
    RT.call(B, "__palloc_end_stack", B.getVoidTy(), {stackPointer(B), Top, B.getInt64(State)});
  }
}

void StackVariables::addRegistration(const BlockFrequencyInfo *Frequencies, Runtime &RT,
                                     Descriptors &Names) {
  if (Variables.empty())
    return;
  Registrar Writer(*this, Frequencies, RT, Names);
  for (StackVariable &Variable : Variables)
    Writer.add(Variable);
  Writer.endDynamicVariables();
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

/// Returns the address that the program now uses.
static Value *redirectUses(StackVariable &Variable, Value *Place) {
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
  Value *Copy = redirectUses(Variable, createPadded(B, B.getInt64(Size), Alignment, Whole));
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
  Value *Inside = createPadded(B, allocationSize(B, Local), Local.getAlign(), Whole);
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

void StackVariables::pad() {
  if (!Holders.empty()) {
    DominatorTree DT(F);
    PromoteMemToReg(Holders, DT);
    if (SpareEndWord->use_empty())
      SpareEndWord->eraseFromParent();
  }
  for (StackVariable &Variable : Variables)
    isa<AllocaInst>(Variable.Storage) ? padLocal(Variable) : padParameter(Variable);
}

} // namespace palloc
