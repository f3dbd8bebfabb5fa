// Registers stack variables with the runtime.
#include "variables/Stack.h"

#include "mark/Roots.h"
#include "reduce/Extents.h"
#include "support/Remarks.h"
#include "variables/LateEntry.h"
#include "variables/Paint.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace palloc {

/// The top byte of a live variable's end word.
static constexpr unsigned Alive = 0;

/// A variable that only an error path enters is not worth the code that paints it. On a rare path,
/// as in unwinding, a call paints or clears it in fewer bytes.
static constexpr double UnpaintedShare = 1.0 / 65536, InlinePaintShare = 1.0 / 32;

/// A function with more variables than this, such as a generated table of cases, enters each anew
/// in its scope and paints few. Keeping them all across a loop would take long to compile.
static constexpr size_t MostVariablesKept = 256;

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

/// Decides where each variable is entered and ended, and writes the code for it.
class StackVariables::Registrar {
public:
  Registrar(StackVariables &Frame, const BlockFrequencyInfo *Frequencies, Runtime &RT,
            Descriptors &Names);
  /// Returns true if it adds blocks.
  bool addAll();

private:
  /// A place where a variable is entered.
  struct Site {
    Instruction *At;
    bool MayBeEntered, IsRare;
  };

  /// A marker or exit that a variable may have been entered at.
  struct Change {
    Instruction *At;
    std::optional<unsigned> State; ///< the top byte to store, if any
    /// Whether the room table has to follow: never, always, or if the variable has been entered.
    enum { Never, Always, IfEntered } Paints = Never;
    bool IsRare = false;
  };

  /// All that is to be written for one variable.
  struct Job {
    StackVariable &Variable;
    SmallVector<IntrinsicInst *> Markers;
    bool Scoped = false; ///< it is entered anew in each scope, and not once for the function
    bool IsLate = false;
    SmallVector<Site, 2> Sites;
    SmallVector<Change> Changes;
    /// Locals for its end word, and for its address between two rounds of its scope.
    AllocaInst *EndWord = nullptr, *SavedAddress = nullptr;
    /// Unoptimised code enters a loop's variable here in the first round, and takes its address
    /// from here in each.
    Instruction *RoundStart = nullptr;
    bool IsPainted = false;
  };

  bool isCrowded() const { return Frame.Variables.size() > MostVariablesKept; }
  bool runsLessThan(double Share, const Instruction &I) const;
  bool paintsByCall(const Instruction &At) const {
    return isCrowded() || runsLessThan(InlinePaintShare, At);
  }
  bool hasRareScopes(ArrayRef<IntrinsicInst *> Markers) const;
  IntrinsicInst *onlyStart(const Job &J);
  EntryPlan planEntry(const Job &J);
  Job plan(StackVariable &Variable);
  unsigned stateAfter(const Instruction &End, bool Watched, unsigned InFunction) const;
  std::optional<unsigned> stateAt(Instruction &At, const Job &J) const;
  bool isSurelyEntered(Instruction &At, const Job &J);
  void planPaint(Job &J);
  AllocaInst *addHolder(Value *First, bool InRegister);
  void enter(IRBuilder<> &B, const Job &J, bool IsRare);
  void paintChange(const Change &C, const Job &J);
  void changeState(const Change &C, const Job &J);
  void write(Job &J);
  void endDynamicVariables(bool Watched);

  LateEntryPlanner &planner() { return Planner ? *Planner : Planner.emplace(F); }

  StackVariables &Frame;
  Function &F;
  const BlockFrequencyInfo *Frequencies;
  Runtime &RT;
  Descriptors &Names;
  SmallVector<Instruction *> Exits;
  std::optional<LateEntryPlanner> Planner;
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

/// `Share` is of the function's calls.
bool StackVariables::Registrar::runsLessThan(double Share, const Instruction &I) const {
  return Frequencies &&
         double(Frequencies->getBlockFreq(I.getParent()).getFrequency()) <
             Share * double(Frequencies->getBlockFreq(&F.getEntryBlock()).getFrequency());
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

/// The only start of its lifetime, if that does not always run but comes before every use. Its
/// address can then be chosen there.
IntrinsicInst *StackVariables::Registrar::onlyStart(const Job &J) {
  auto *Local = dyn_cast<AllocaInst>(J.Variable.Storage);
  if (!Local || !Local->isStaticAlloca() || !J.Variable.Watched || !Frame.Times.WatchesScopes ||
      count_if(J.Markers, startsLifetime) != 1)
    return nullptr;
  IntrinsicInst *Start = *find_if(J.Markers, startsLifetime);
  // The optimiser takes the addresses of a loop's variable out of the loop.
  for (User *U : Local->users())
    if (auto *Part = dyn_cast<GetElementPtrInst>(U);
        Part && isCrowded() && Part->hasAllConstantIndices() &&
        all_of(Part->uses(), [&](Use &Later) { return planner().DT.dominates(Start, Later); }))
      Part->moveAfter(Start);
  auto ComesAfter = [&](Use &U) {
    return cast<Instruction>(U.getUser())->isLifetimeStartOrEnd() ||
           (planner().DT.dominates(Start, U) && !joinsOtherRoots(*U.getUser(), *Local));
  };
  return !Start->getParent()->isEntryBlock() && all_of(Local->uses(), ComesAfter) ? Start : nullptr;
}

EntryPlan StackVariables::Registrar::planEntry(const Job &J) {
  auto *Local = dyn_cast<AllocaInst>(J.Variable.Storage);
  SmallVector<IntrinsicInst *, 2> Starts(make_filter_range(J.Markers, startsLifetime));
  SmallVector<Instruction *> Needs(
      map_range(J.Variable.Needs, [](Use *U) { return placeOfUse(*U); }));
  if (J.RoundStart)
    Needs = {J.RoundStart};
  if (!Needs.empty() && (!J.Scoped || Starts.size() == 1) && !mayBeDeadAt(Needs, J.Markers))
    if (EntryPlan Late =
            planner().plan(Needs, J.Scoped ? *Starts[0]->getParent() : F.getEntryBlock());
        Late.IsLate)
      return Late;
  EntryPlan Early;
  if (J.Scoped)
    append_range(Early.Sites, map_range(Starts, [](Instruction *I) { return I->getNextNode(); }));
  else
    Early.Sites.push_back(Local ? Local->getNextNode() : &*F.getEntryBlock().begin());
  return Early;
}

StackVariables::Registrar::Job StackVariables::Registrar::plan(StackVariable &Variable) {
  auto *Local = dyn_cast<AllocaInst>(Variable.Storage);
  Job J = {Variable, lifetimeMarkers(*Variable.Storage), false, false, {}, {}, nullptr, nullptr,
           nullptr};
  IntrinsicInst *Start = onlyStart(J);
  J.Scoped = Variable.Watched
                 ? Start && (isCrowded() || !planner().isInCycle(*Start->getParent()))
                 : Local && Local->isStaticAlloca() && Frequencies && hasRareScopes(J.Markers);
  if (Start && !J.Scoped && F.hasOptNone())
    J.RoundStart = Start->getNextNode();
  EntryPlan Plan = planEntry(J);
  J.IsLate = Plan.IsLate;
  for (Instruction *At : Plan.Sites)
    J.Sites.push_back({At, Plan.Reached.contains(At->getParent()), paintsByCall(*At)});
  J.IsPainted =
      RT.usesRoomTable() && !(J.Scoped && isCrowded()) &&
      !all_of(Plan.Sites, [&](Instruction *Site) { return runsLessThan(UnpaintedShare, *Site); });
  if (Local && !Local->isStaticAlloca())
    return J;
  auto AddChange = [&](Instruction *At) {
    if (Plan.mayBeEnteredBefore(*At))
      J.Changes.push_back({At, stateAt(*At, J)});
  };
  if (J.Scoped || (Variable.Watched && Frame.Times.WatchesScopes))
    for_each(J.Markers, AddChange);
  if (!J.Scoped)
    for_each(Exits, AddChange);
  if (J.IsPainted)
    planPaint(J);
  return J;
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

std::optional<unsigned> StackVariables::Registrar::stateAt(Instruction &At, const Job &J) const {
  auto *Marker = dyn_cast<IntrinsicInst>(&At);
  if (!Marker || (J.Scoped && !startsLifetime(Marker)))
    return stateAfter(At, J.Variable.Watched, PALLOC_LEFT_SCOPE_BYTE);
  if (!startsLifetime(Marker))
    return exitFollows(At) ? std::nullopt : std::optional<unsigned>(PALLOC_OUT_OF_SCOPE_BYTE);
  // It is entered alive, and only an end before this start can have changed that.
  bool IsFirst = At.getParent()->isEntryBlock() && none_of(J.Markers, [&](IntrinsicInst *Other) {
                   return Other->getParent() == At.getParent() && Other->comesBefore(&At);
                 });
  return J.Scoped || IsFirst ? std::nullopt : std::optional<unsigned>(Alive);
}

bool StackVariables::Registrar::isSurelyEntered(Instruction &At, const Job &J) {
  if (!J.Scoped && !J.IsLate)
    return true;
  auto Precedes = [&](const Site &Entry) {
    return Entry.At == &At || planner().DT.dominates(Entry.At, &At);
  };
  return any_of(J.Sites, Precedes) && (!J.Scoped || !mayBeDeadAt({&At}, J.Markers));
}

/// A variable that is gone keeps its paint, which is true of memory without bounds too.
void StackVariables::Registrar::planPaint(Job &J) {
  for (Change &C : J.Changes) {
    if (!C.State || C.State == PALLOC_GONE_BYTE)
      continue;
    C.IsRare = paintsByCall(*C.At);
    if (isSurelyEntered(*C.At, J))
      C.Paints = Change::Always;
    else if (!C.At->getParent()->isEntryBlock())
      C.Paints = Change::IfEntered;
  }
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

AllocaInst *StackVariables::Registrar::addHolder(Value *First, bool InRegister) {
  IRBuilder<> B(&*F.getEntryBlock().begin());
  AllocaInst *Holder = B.CreateAlloca(B.getPtrTy());
  IRBuilder<>(cast<Instruction>(First)->getNextNode()).CreateStore(First, Holder);
  if (InRegister)
    Frame.Holders.push_back(Holder);
  return Holder;
}

static uint64_t fixedSize(Value *Storage, Function &F) {
  return knownVariable(Storage, F.getParent()->getDataLayout())->Size;
}

void StackVariables::Registrar::enter(IRBuilder<> &B, const Job &J, bool IsRare) {
  StackVariable &Variable = J.Variable;
  auto *Local = dyn_cast<AllocaInst>(Variable.Storage);
  Value *Size = Local ? allocationSize(B, *Local) : B.getInt64(fixedSize(Variable.Storage, F));
  std::string Name = Variable.Movable ? "__palloc_enter_movable" : "__palloc_enter_local";
  if (Variable.AddressHolder && isCopiedAsItMoves(*Local))
    Name = "__palloc_enter_in_use";
  SmallVector<Value *> Operands = {Variable.Storage, Size, Names.describe(Variable.Storage, 0),
                                   frameTop(B)};
  if (J.IsPainted) {
    Name += "_v2";
    Operands.push_back(willPaint(B, Size, IsRare));
  }
  CallInst *Entry = RT.call(B, Name, StructType::get(B.getPtrTy(), B.getPtrTy()), Operands);
  Variable.PlaceUsers.push_back(Entry);
  B.CreateStore(B.CreateExtractValue(Entry, 0), J.EndWord);
  for (AllocaInst *Holder : {Variable.AddressHolder, J.SavedAddress})
    if (Holder)
      B.CreateStore(B.CreateExtractValue(Entry, 1), Holder);
  if (J.IsPainted)
    paintVariable(B, Variable.Movable ? B.CreateExtractValue(Entry, 1) : Variable.Storage, Size,
                  IsRare, RT);
  if (Variable.Movable && !J.IsLate)
    Variable.Moved = cast<Instruction>(B.CreateExtractValue(Entry, 1));
}

void StackVariables::Registrar::paintChange(const Change &C, const Job &J) {
  IRBuilder<> B(C.At);
  auto EndWord = [&] { return B.CreateLoad(B.getPtrTy(), J.EndWord); };
  if (C.Paints == Change::IfEntered)
    B.SetInsertPoint(SplitBlockAndInsertIfThen(B.CreateICmpNE(EndWord(), Frame.SpareEndWord), C.At,
                                               /*Unreachable=*/false));
  uint64_t Size = fixedSize(J.Variable.Storage, F);
  if (C.State == Alive) {
    Value *Base = J.SavedAddress ? B.CreateLoad(B.getPtrTy(), J.SavedAddress) : J.Variable.Storage;
    paintVariable(B, Base, B.getInt64(Size), C.IsRare, RT);
  } else if (J.Variable.Movable) {
    // The end word is needed here anyway, so the address does not have to be kept.
    LoadInst *End = B.CreateLoad(B.getInt64Ty(), EndWord());
    hideFromSanitizers(End);
    clearVariable(B, B.CreateSub(End, B.getInt64(Size)), Size, C.IsRare, RT);
  } else {
    clearVariable(B, B.CreatePtrToInt(J.Variable.Storage, B.getInt64Ty()), Size, C.IsRare, RT);
  }
}

/// The paint comes first, since an end may give the variable's slot away.
void StackVariables::Registrar::changeState(const Change &C, const Job &J) {
  if (C.Paints != Change::Never)
    paintChange(C, J);
  IRBuilder<> B(C.At);
  if (C.State)
    storeScopeState(B, *C.State, B.CreateLoad(B.getPtrTy(), J.EndWord), J.Variable);
  if (J.Scoped)
    B.CreateStore(Frame.SpareEndWord, J.EndWord);
  else if (C.State == Alive && J.SavedAddress && J.Variable.AddressHolder)
    B.CreateStore(B.CreateLoad(B.getPtrTy(), J.SavedAddress), J.Variable.AddressHolder);
}

void StackVariables::Registrar::write(Job &J) {
  StackVariable &Variable = J.Variable;
  // An interpreter's loop has dozens of these, whose phis would be copied about at each dispatch.
  bool Recurs = J.IsLate && any_of(J.Changes, [](const Change &C) { return C.State == Alive; });
  J.EndWord = addHolder(Frame.SpareEndWord, /*InRegister=*/!Recurs);
  auto AddAddressHolder = [&](bool InRegister) {
    AllocaInst *Holder = addHolder(Variable.Storage, InRegister);
    Variable.PlaceUsers.push_back(Holder->user_back());
    return Holder;
  };
  if (J.IsLate && Variable.Movable && J.RoundStart) {
    J.SavedAddress = AddAddressHolder(/*InRegister=*/false);
  } else if (J.IsLate && Variable.Movable) {
    Variable.AddressHolder = AddAddressHolder(/*InRegister=*/true);
    J.SavedAddress = Recurs ? AddAddressHolder(/*InRegister=*/false) : nullptr;
  }
  for (auto [At, MayBeEntered, IsRare] : J.Sites) {
    IRBuilder<> B(At);
    if (!J.IsLate && !J.Scoped)
      B.SetCurrentDebugLocation(DebugLoc());
    if (MayBeEntered)
      branchToCold(B, B.CreateICmpEQ(B.CreateLoad(B.getPtrTy(), J.EndWord), Frame.SpareEndWord));
    enter(B, J, IsRare);
  }
  if (J.SavedAddress && J.RoundStart)
    Variable.Moved =
        IRBuilder<>(J.RoundStart).CreateLoad(Variable.Storage->getType(), J.SavedAddress);
  for (const Change &C : J.Changes)
    changeState(C, J);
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
    if (Restores || is_contained(Exits, &I))
      Ends.push_back({&I, Restores ? Call->getArgOperand(0) : FrameBottom,
                      stateAfter(I, Watched, PALLOC_OUT_OF_SCOPE_BYTE)});
  }
  for (auto [At, Top, State] : Ends) {
    B.SetInsertPoint(At);
    RT.call(B, "__palloc_end_stack", B.getVoidTy(), {stackPointer(B), Top, B.getInt64(State)});
  }
}

bool StackVariables::Registrar::addAll() {
  std::vector<Job> Jobs;
  for (StackVariable &Variable : Frame.Variables) {
    Variable.SpareBytes = RT.usesRoomTable() ? PALLOC_BLANK_BEFORE : PALLOC_GRANULE;
    Jobs.push_back(plan(Variable));
  }

  // The end word of a variable that has not been entered.
  IRBuilder<> B(&*F.getEntryBlock().begin());
  Frame.SpareEndWord = B.CreateAlloca(B.getInt64Ty());
  size_t Blocks = F.size();
  bool HasDynamic = false, WatchesDynamic = false;
  for (Job &J : Jobs) {
    write(J);
    if (auto *Local = dyn_cast<AllocaInst>(J.Variable.Storage); Local && !Local->isStaticAlloca()) {
      HasDynamic = true;
      WatchesDynamic |= J.Variable.Watched;
    }
  }
  for (const Job &J : Jobs) {
    if (J.IsLate)
      pinPhiInputs(J.Variable);
    // Without markers a variable shares its place with no other, which would hide its dead entry.
    if (!J.Scoped || J.Variable.Watched)
      for (IntrinsicInst *Marker : J.Markers)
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

void StackVariables::pad() {
  if (Variables.empty())
    return;
  for_each(Variables, padVariable);
  DominatorTree DT(F);
  PromoteMemToReg(Holders, DT);
  if (SpareEndWord->use_empty())
    SpareEndWord->eraseFromParent();
}

} // namespace palloc
