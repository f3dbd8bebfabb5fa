// Registers stack variables with the runtime.
#include "variables/Stack.h"

#include "reduce/Extents.h"
#include "support/Remarks.h"
#include "variables/Paint.h"
#include "variables/Schedule.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace palloc {

static StackVariable describeVariable(Value &Storage, const Lifetimes &Times) {
  auto *Local = dyn_cast<AllocaInst>(&Storage);
  Align Alignment =
      Local ? Local->getAlign() : cast<Argument>(Storage).getParamAlign().valueOrOne();
  StackVariable Variable;
  Variable.Storage = &Storage;
  Variable.Watched = Lifetimes::isWatched(Storage);
  Variable.Movable = Variable.Watched && Times.WatchesReturns && Alignment <= PALLOC_GRANULE &&
                     (!Local || (Local->isStaticAlloca() && !Lifetimes::isLandmark(*Local)));
  return Variable;
}

StackVariables::StackVariables(Function &F, LookupAnalysis &Lookups, const Lifetimes &Times)
    : F(F), Times(Times) {
  // A coroutine that is not yet split may still move its variables to the heap.
  if (!F.hasFnAttribute(Attribute::SanitizeAddress) || F.isPresplitCoroutine())
    return;
  auto Consider = [&](Value &Storage) {
    if (Lookups.mayBeLookedUp(&Storage))
      Variables.push_back(describeVariable(Storage, Times));
  };
  bool HasMustTail =
      any_of(F, [](BasicBlock &Block) { return Block.getTerminatingMustTailCall(); });
  for (Argument &Parameter : F.args())
    if (Parameter.hasByValAttr() && !HasMustTail)
      Consider(Parameter);
  for (Instruction &I : instructions(F))
    if (auto *Local = dyn_cast<AllocaInst>(&I); Local && canRegister(*Local))
      Consider(*Local);
  findNeeds(F, Variables, Lookups);
}

void StackVariables::skip() {
  for (StackVariable &Variable : Variables)
    Remarks::skip(*F.getEntryBlock().getTerminator(),
                  "check of pointers to the variable '" + Variable.Storage->getName() + "'");
  Variables.clear();
}

/// Writes the code that enters and ends each variable.
class StackVariables::Registrar {
public:
  Registrar(StackVariables &Frame, const BlockFrequencyInfo *Frequencies, Runtime &RT,
            Descriptors &Names)
      : Frame(Frame), F(Frame.F), RT(RT), Names(Names),
        Places(F, Frame.Variables.size(), Frame.Times, Frequencies, RT.usesRoomTable()) {}
  /// Returns true if it adds blocks.
  bool addAll();

private:
  AllocaInst *addHolder(Value *First, bool InRegister);
  void enter(IRBuilder<> &B, const Schedule &Plan, bool IsRare);
  void paintChange(const Schedule::Change &C, const Schedule &Plan);
  void changeState(const Schedule::Change &C, const Schedule &Plan);
  void write(Schedule &Plan);
  void endDynamicVariables(bool Watched);

  StackVariables &Frame;
  Function &F;
  Runtime &RT;
  Descriptors &Names;
  Scheduler Places;
};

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

AllocaInst *StackVariables::Registrar::addHolder(Value *First, bool InRegister) {
  IRBuilder<> B(&*F.getEntryBlock().begin());
  AllocaInst *Holder = B.CreateAlloca(B.getPtrTy());
  if (First)
    IRBuilder<>(cast<Instruction>(First)->getNextNode()).CreateStore(First, Holder);
  if (InRegister)
    Frame.Holders.push_back(Holder);
  return Holder;
}

static uint64_t fixedSize(Value *Storage, Function &F) {
  return knownVariable(Storage, F.getParent()->getDataLayout())->Size;
}

void StackVariables::Registrar::enter(IRBuilder<> &B, const Schedule &Plan, bool IsRare) {
  StackVariable &Variable = Plan.Variable;
  auto *Local = dyn_cast<AllocaInst>(Variable.Storage);
  Value *Size = Local ? allocationSize(B, *Local) : B.getInt64(fixedSize(Variable.Storage, F));
  std::string Name = Variable.Movable ? "__palloc_enter_movable" : "__palloc_enter_local";
  if (Variable.AddressHolder && isCopiedAsItMoves(*Local))
    Name = "__palloc_enter_in_use";
  uint64_t Stated = Local && !Local->isStaticAlloca() ? PALLOC_SIZE_VARIES : 0;
  SmallVector<Value *> Operands = {Variable.Storage, Size, Names.describe(Variable.Storage, Stated),
                                   frameTop(B)};
  if (Plan.IsPainted) {
    Name += "_v2";
    Operands.push_back(willPaint(B, Size, IsRare));
  }
  CallInst *Entry = RT.call(B, Name, StructType::get(B.getPtrTy(), B.getPtrTy()), Operands);
  Variable.PlaceUsers.push_back(Entry);
  B.CreateStore(B.CreateExtractValue(Entry, 0), Plan.EndWord);
  for (AllocaInst *Holder : {Variable.AddressHolder, Plan.SavedAddress})
    if (Holder)
      B.CreateStore(B.CreateExtractValue(Entry, 1), Holder);
  if (Plan.IsPainted)
    paintVariable(B, Variable.Movable ? B.CreateExtractValue(Entry, 1) : Variable.Storage, Size,
                  IsRare, RT);
  if (Variable.Movable && !Plan.IsLate)
    Variable.Moved = cast<Instruction>(B.CreateExtractValue(Entry, 1));
}

void StackVariables::Registrar::paintChange(const Schedule::Change &C, const Schedule &Plan) {
  IRBuilder<> B(C.At);
  auto EndWord = [&] { return B.CreateLoad(B.getPtrTy(), Plan.EndWord); };
  if (C.Paints == Schedule::Change::IfEntered)
    B.SetInsertPoint(SplitBlockAndInsertIfThen(B.CreateICmpNE(EndWord(), Frame.SpareEndWord), C.At,
                                               /*Unreachable=*/false));
  uint64_t Size = fixedSize(Plan.Variable.Storage, F);
  if (C.State == AliveByte) {
    Value *Base =
        Plan.SavedAddress ? B.CreateLoad(B.getPtrTy(), Plan.SavedAddress) : Plan.Variable.Storage;
    paintVariable(B, Base, B.getInt64(Size), C.IsRare, RT);
  } else if (Plan.Variable.Movable) {
    // The end word is needed here anyway, so the address does not have to be kept.
    LoadInst *End = B.CreateLoad(B.getInt64Ty(), EndWord());
    hideFromSanitizers(End);
    clearVariable(B, B.CreateSub(End, B.getInt64(Size)), Size, C.IsRare, RT);
  } else {
    clearVariable(B, B.CreatePtrToInt(Plan.Variable.Storage, B.getInt64Ty()), Size, C.IsRare, RT);
  }
}

/// The paint comes first, since an end may give the variable's slot away.
void StackVariables::Registrar::changeState(const Schedule::Change &C, const Schedule &Plan) {
  if (C.Paints != Schedule::Change::Never)
    paintChange(C, Plan);
  IRBuilder<> B(C.At);
  if (C.State)
    storeScopeState(B, *C.State, B.CreateLoad(B.getPtrTy(), Plan.EndWord), Plan.Variable);
  if (Plan.Scoped && !Plan.IsAlwaysEntered)
    B.CreateStore(Frame.SpareEndWord, Plan.EndWord);
  else if (!Plan.Scoped && C.State == AliveByte && Plan.SavedAddress && Plan.Variable.AddressHolder)
    B.CreateStore(B.CreateLoad(B.getPtrTy(), Plan.SavedAddress), Plan.Variable.AddressHolder);
}

void StackVariables::Registrar::write(Schedule &Plan) {
  StackVariable &Variable = Plan.Variable;
  // An interpreter's loop has dozens of these, whose phis would be copied about at each dispatch.
  bool Recurs = Plan.IsLate && any_of(Plan.Changes, [](const Schedule::Change &C) {
                  return C.State == AliveByte;
                });
  // A holder that is stored to only once goes into a register without a walk over the function.
  Plan.EndWord =
      addHolder(Plan.IsAlwaysEntered ? nullptr : Frame.SpareEndWord, /*InRegister=*/!Recurs);
  auto AddAddressHolder = [&](bool InRegister) {
    AllocaInst *Holder = addHolder(Variable.Storage, InRegister);
    Variable.PlaceUsers.push_back(Holder->user_back());
    return Holder;
  };
  if (Plan.IsLate && Variable.Movable && Plan.RoundStart) {
    Plan.SavedAddress = AddAddressHolder(/*InRegister=*/false);
  } else if (Plan.IsLate && Variable.Movable) {
    Variable.AddressHolder = AddAddressHolder(/*InRegister=*/true);
    Plan.SavedAddress = Recurs ? AddAddressHolder(/*InRegister=*/false) : nullptr;
  }
  for (auto [At, MayBeEntered, IsRare] : Plan.Sites) {
    IRBuilder<> B(At);
    if (!Plan.IsLate && !Plan.Scoped)
      B.SetCurrentDebugLocation(DebugLoc());
    if (MayBeEntered)
      branchToCold(B, B.CreateICmpEQ(B.CreateLoad(B.getPtrTy(), Plan.EndWord), Frame.SpareEndWord));
    enter(B, Plan, IsRare);
  }
  if (Plan.SavedAddress && Plan.RoundStart)
    Variable.Moved =
        IRBuilder<>(Plan.RoundStart).CreateLoad(Variable.Storage->getType(), Plan.SavedAddress);
  for (const Schedule::Change &C : Plan.Changes)
    changeState(C, Plan);
}

static Value *stackPointer(IRBuilder<> &B) {
  return B.CreateIntrinsic(B.getPtrTy(), Intrinsic::stacksave, {});
}

void StackVariables::Registrar::endDynamicVariables(bool Watched) {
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
    if (Restores || Places.isExit(I))
      Ends.push_back({&I, Restores ? Call->getArgOperand(0) : FrameBottom,
                      Places.stateAfter(I, Watched, PALLOC_OUT_OF_SCOPE_BYTE)});
  }
  for (auto [At, Top, State] : Ends) {
    B.SetInsertPoint(At);
    RT.call(B, "__palloc_end_stack", B.getVoidTy(), {stackPointer(B), Top, B.getInt64(State)});
  }
}

bool StackVariables::Registrar::addAll() {
  std::vector<Schedule> Plans;
  for (StackVariable &Variable : Frame.Variables) {
    Variable.SpareBytes = RT.usesRoomTable() ? PALLOC_BLANK_BEFORE : PALLOC_GRANULE;
    if (auto *Local = dyn_cast<AllocaInst>(Variable.Storage);
        Local && F.hasFnAttribute(Attribute::SanitizeAddress))
      Names.addToFrame(*Local);
    Plans.push_back(Places.plan(Variable));
  }

  // The end word of a variable that has not been entered.
  IRBuilder<> B(&*F.getEntryBlock().begin());
  Frame.SpareEndWord = B.CreateAlloca(B.getInt64Ty());
  size_t Blocks = F.size();
  bool HasDynamic = false, WatchesDynamic = false;
  for (Schedule &Plan : Plans) {
    write(Plan);
    if (auto *Local = dyn_cast<AllocaInst>(Plan.Variable.Storage);
        Local && !Local->isStaticAlloca()) {
      HasDynamic = true;
      WatchesDynamic |= Plan.Variable.Watched;
    }
  }
  for (const Schedule &Plan : Plans) {
    if (Plan.IsLate)
      pinPhiInputs(Plan.Variable);
    // Without markers a variable shares its place with no other, which would hide its dead entry.
    if (!Plan.Scoped || Plan.Variable.Watched)
      for (IntrinsicInst *Marker : Plan.Markers)
        Marker->eraseFromParent();
  }
  if (HasDynamic)
    endDynamicVariables(WatchesDynamic);
  return F.size() != Blocks;
}

bool StackVariables::addRegistration(const BlockFrequencyInfo *Frequencies, Runtime &RT,
                                     Descriptors &Names) {
  return !Variables.empty() && Registrar(*this, Frequencies, RT, Names).addAll();
}

void StackVariables::pad(bool AsAddressSanitizer) {
  if (Variables.empty())
    return;
  // What has only ever run under AddressSanitizer may count on its alignment of alloca.
  for (StackVariable &Variable : Variables)
    if (auto *Local = dyn_cast<AllocaInst>(Variable.Storage);
        AsAddressSanitizer && Local && !Local->isStaticAlloca())
      Local->setAlignment(std::max(Local->getAlign(), Align(2 * PALLOC_GRANULE)));
  for_each(Variables, padVariable);
  DominatorTree DT(F);
  PromoteMemToReg(Holders, DT);
  if (SpareEndWord->use_empty())
    SpareEndWord->eraseFromParent();
}

} // namespace palloc
