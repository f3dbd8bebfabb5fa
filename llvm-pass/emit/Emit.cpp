// Replaces marks with lookups, inline filters and calls to the slow path.
#include "emit/Emit.h"

#include "emit/Forms.h"
#include "emit/Frequency.h"
#include "emit/Lookups.h"
#include "emit/Readings.h"
#include "emit/RoomFilter.h"
#include "reduce/Extents.h"

#include "llvm/Analysis/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace palloc {
namespace {

/// A constant offset above this is more likely an index's bias than a field's place.
constexpr int64_t LargestFieldOffset = 256;

class InlineEmitter {
public:
  InlineEmitter(Function &F, std::vector<Filter> Filters, Runtime &RT, Descriptors &Names)
      : F(F), DL(F.getParent()->getDataLayout()), RT(RT), Names(Names),
        Filters(std::move(Filters)) {}

  void placeLookups(const Placer &Places, const LoopInfo &Loops,
                    const DenseMap<const BasicBlock *, double> &Weights);
  void placeReadings(const Placer &Places) { Rooms = shareRoomReadings(F, Filters, Places); }
  void emit();

private:
  /// What a filter of the form Lookup compares with.
  struct FoundBounds {
    Bounds Limits;
    bool Refreshes = false;
  };

  Value *failsOwnSize(IRBuilder<> &B, const Filter &T) const;
  Value *failsBounds(IRBuilder<> &B, const Filter &T, Bounds Limits) const;
  void filterByAddress(IRBuilder<> &B, const Filter &T) const;
  LookupForm chooseForm(const BoundsPlanner::Lookup &L, const Loop *Around, double Weight) const;
  void addRefreshable(Bounds Limits);
  void emitFilter(const Filter &T);
  void emitProbe(const Filter &T);

  Function &F;
  const DataLayout &DL;
  Runtime &RT;
  Descriptors &Names;
  std::vector<Filter> Filters;
  DenseMap<const Filter *, FoundBounds> Found;
  Readings Rooms;
  SmallVector<std::pair<BoundsPlanner::Lookup, LookupForm>> Lookups;
  /// For a lookup's base: its bounds as the slow path last corrected them.
  DenseMap<Value *, BoundsVariable> Refreshables;
  SmallVector<AllocaInst *> Locals;
};

} // namespace

LookupForm InlineEmitter::chooseForm(const BoundsPlanner::Lookup &L, const Loop *Around,
                                     double Weight) const {
  if (RT.hasStubs() && Weight < inlineFrequencies(F).Lookup)
    return LookupForm::Short;
  bool Repeats = Around && Weight >= HotFrequency && !F.hasOptSize() && isReloaded(L.Root, *Around);
  return Repeats ? LookupForm::Repeated : LookupForm::Inline;
}

void InlineEmitter::placeLookups(const Placer &Places, const LoopInfo &Loops,
                                 const DenseMap<const BasicBlock *, double> &Weights) {
  auto NeedsLookup = [](Filter &T) { return T.Shape == Form::Lookup; };
  BoundsPlanner Planner(Places);
  for (Filter &T : make_filter_range(Filters, NeedsLookup))
    Planner.need(T.root(), &T.first());
  for (const BoundsPlanner::Lookup &L : Planner.place()) {
    BasicBlock *Block = cast<Instruction>(L.Placeholders.Base)->getParent();
    Lookups.emplace_back(L, chooseForm(L, Loops.getLoopFor(Block), Weights.lookup(Block)));
  }

  for (Filter &T : make_filter_range(Filters, NeedsLookup)) {
    Bounds Limits = Planner.boundsAt(T.root(), T.first().getParent());
    // A stored 1-based pointer has the wrong object's bounds. In a loop, the slow path's answer
    // replaces them, so that it runs only once. They may then lie above the root.
    Loop *L = Loops.getLoopFor(T.first().getParent());
    auto *Lookup = dyn_cast<FreezeInst>(Limits.Base);
    bool Refreshes = L && Lookup && !L->contains(Lookup) && !T.Upward && T.Stem != T.root() &&
                     T.first().kind() != Mark::Probe;
    Found[&T] = {Limits, Refreshes};
    if (Refreshes)
      addRefreshable(Limits);
  }
}

void InlineEmitter::addRefreshable(Bounds Limits) {
  auto [Entry, IsNew] = Refreshables.try_emplace(Limits.Base, F, Locals);
  IRBuilder<> B(cast<Instruction>(Limits.EndWord)->getNextNode());
  if (IsNew)
    Entry->second.store(B, Limits);
}

static Value *addOffset(IRBuilder<> &B, Value *Integer, int64_t Offset) {
  return Offset ? B.CreateAdd(Integer, B.getInt64(Offset)) : Integer;
}

Value *InlineEmitter::failsOwnSize(IRBuilder<> &B, const Filter &T) const {
  Value *Root = T.root();
  std::optional<KnownVariable> Variable = knownVariable(Root, DL);
  Value *Limit = Variable ? B.getInt64(Variable->Size) : allocationSize(B, *cast<AllocaInst>(Root));
  // Adding up the indices keeps the variable's address out of the comparison.
  Value *Start = T.Stem, *Offset = nullptr;
  auto Add = [&](Value *Part) { Offset = Offset ? B.CreateAdd(Offset, Part) : Part; };
  for (; Start != Root && isa<GEPOperator>(Start); Start = cast<User>(Start)->getOperand(0))
    Add(emitGEPOffset(&B, DL, cast<User>(Start), /*NoAssumptions=*/true));
  if (Start != Root)
    Add(B.CreateSub(B.CreatePtrToInt(Start, B.getInt64Ty()),
                    B.CreatePtrToInt(Root, B.getInt64Ty())));
  Offset = addOffset(B, Offset ? Offset : B.getInt64(0), T.Bytes.Low);

  Value *Size = T.first().fixedSize() ? B.getInt64(T.Bytes.High - T.Bytes.Low) : T.first().size();
  Value *Beyond = B.CreateICmpUGT(Offset, B.CreateSub(Limit, Size));
  Value *TooLarge = B.CreateICmpUGT(Size, Limit);
  return TooLarge == B.getFalse() ? Beyond : B.CreateOr(TooLarge, Beyond);
}

/// Whether the size cannot make an address wrap. A loop's probe comes after tests that see to that.
/// What the optimiser has inferred is not used, since it takes the program to be correct.
static bool hasModestSize(Mark &M) {
  auto *Narrow = dyn_cast<ZExtInst>(M.size());
  return M.kind() == Mark::Probe || (Narrow && Narrow->getSrcTy()->getIntegerBitWidth() <= 32);
}

Value *InlineEmitter::failsBounds(IRBuilder<> &B, const Filter &T, Bounds Limits) const {
  Value *Stem = B.CreatePtrToInt(T.Stem, B.getInt64Ty());
  // Strength reduction would otherwise work out each end of the access from scratch.
  if (T.Stem != T.root())
    Stem = B.CreateFreeze(Stem);
  Value *Low = addOffset(B, Stem, T.Bytes.Low);
  Value *End = RT.loadEnd(B, Limits.EndWord);
  Value *Fails;
  if (!T.first().fixedSize() && hasModestSize(T.first()))
    Fails = B.CreateICmpSGT(B.CreateAdd(Low, T.first().size()), End);
  else if (!T.first().fixedSize())
    Fails = B.CreateOr(B.CreateICmpSGT(Low, End),
                       B.CreateICmpUGT(T.first().size(), B.CreateSub(End, Low)));
  else if (T.Bytes.High == 1)
    Fails = B.CreateICmpSGE(Stem, End);
  else
    Fails = B.CreateICmpSGT(addOffset(B, Stem, T.Bytes.High), End);
  if (T.Upward)
    return Fails;
  if (T.isOfNext())
    Low = B.CreateAdd(Low, RT.loadBaseSlack(B));
  // A struct's start is seldom outside the object if its field is inside, and it is at hand.
  else if (T.Bytes.Low > 0 && T.first().kind() != Mark::Probe && T.Shape == Form::Lookup &&
           !Found.lookup(&T).Refreshes && T.Bytes.Low < LargestFieldOffset)
    Low = Stem;
  return B.CreateOr(Fails, B.CreateICmpSLT(Low, Limits.Base));
}

/// Leaves B where the slow path goes, as branchToCold does.
void InlineEmitter::filterByAddress(IRBuilder<> &B, const Filter &T) const {
  auto NewBlock = [&](StringRef Name) { return BasicBlock::Create(F.getContext(), Name, &F); };
  auto Split = [&](Value *Condition, BasicBlock *Cold) {
    BasicBlock *Rest = B.GetInsertBlock()->splitBasicBlock(&T.first());
    createColdBranch(B, Condition, Cold, Rest);
    B.SetInsertPoint(&T.first());
    return Rest;
  };
  Value *Root = T.root();
  BasicBlock *NoSlot = NewBlock("no.slot"), *Outside = NewBlock("root.outside"),
             *Slow = NewBlock("");
  Slot Landing = RT.findSlot(B, B.CreateGEP(B.getInt8Ty(), T.Stem, B.getInt64(T.Bytes.Low)),
                             /*UsesBase=*/true);
  Split(Landing.Elsewhere, NoSlot);
  Value *Base = Landing.Limits.Base;
  // In a large class, the lookup of an address just below a slot gives that slot.
  Split(failsBounds(B, T, Landing.Limits), Slow);
  Value *From = B.CreatePtrToInt(Root, B.getInt64Ty());
  BasicBlock *Passed = Split(T.Upward ? B.CreateICmpULT(From, Base)
                                      : B.CreateICmpUGE(B.CreateSub(From, Base), Landing.Size),
                             Outside);

  B.SetInsertPoint(Outside);
  createColdBranch(B, RT.isNoView(B, Root, Landing), Slow, Passed);
  B.SetInsertPoint(NoSlot);
  createColdBranch(B, failsBounds(B, T, RT.lookup(B, Root)), Slow, Passed);
  B.SetInsertPoint(Slow);
  B.SetInsertPoint(B.CreateBr(Passed));
}

void InlineEmitter::emitFilter(const Filter &T) {
  IRBuilder<> B(&T.first());
  auto [Limits, Refreshes] = Found.lookup(&T);
  BoundsVariable Refreshed = Refreshables.lookup(Limits.Base);
  switch (T.Shape) {
  case Form::Size:
    branchToCold(B, failsOwnSize(B, T));
    break;
  case Form::Room:
    filterByRoom(B, T, Rooms.lookup(&T), RT);
    break;
  case Form::Lookup:
    branchToCold(B, failsBounds(B, T, Refreshes ? Refreshed.load(B) : Limits));
    break;
  case Form::Address:
    filterByAddress(B, T);
    break;
  case Form::Call:
    break;
  }
  SmallVector<SlowCheck, 2> Checks;
  for (Mark *M : T.Marks) {
    SlowCheck &Check = Checks.emplace_back(slowCheckFor(*M, Names));
    Check.ByRoom = T.Shape == Form::Room;
    // The mark's own address may be computed only after the filter.
    int64_t Offset = splitAddress(DL, M->address()).Offset;
    Check.Address = Offset ? B.CreateGEP(B.getInt8Ty(), T.Stem, B.getInt64(Offset)) : T.Stem;
  }
  if (T.Shape == Form::Call)
    RT.checkByCall(B, Checks);
  else
    RT.check(B, ArrayRef(Checks).drop_back(Refreshes));
  if (Refreshes) {
    B.SetCurrentDebugLocation(Checks.back().Place);
    Refreshed.store(B, RT.checkAndRefresh(B, Checks.back()));
  }
  for (Mark *M : T.Marks)
    M->eraseFromParent();
}

/// A probe is the condition of its block's branch, whose other way is a loop's or a callee's copy.
void InlineEmitter::emitProbe(const Filter &T) {
  Mark &Probe = T.first();
  auto *Branch = cast<BranchInst>(Probe.user_back());
  BasicBlock *Fallback = Branch->getSuccessor(0), *Passed = Branch->getSuccessor(1);
  IRBuilder<> B(Branch);
  Branch->setCondition(T.Shape == Form::Size ? failsOwnSize(B, T)
                                             : failsBounds(B, T, Found.lookup(&T).Limits));
  if (T.Shape == Form::Lookup && !Probe.has(Mark::FilterOnly)) {
    Branch->setSuccessor(0, BasicBlock::Create(F.getContext(), "", &F));
    B.SetInsertPoint(Branch->getSuccessor(0));
    B.CreateCondBr(RT.probeFails(B, slowCheckFor(Probe, Names)), Fallback, Passed);
  }
  Probe.eraseFromParent();
}

void InlineEmitter::emit() {
  // Splitting a block costs as much as its tail is long, so work backwards. Filters go first,
  // since they use the placeholders that lookups replace.
  for (const Filter &T : reverse(Filters))
    T.first().kind() == Mark::Probe ? emitProbe(T) : emitFilter(T);
  for (auto &[L, Form] : reverse(Lookups))
    emitLookup(L, Form, RT, Locals);
  if (!Locals.empty()) {
    DominatorTree DT(F);
    PromoteMemToReg(Locals, DT);
  }
}

void emitInline(Function &F, const DominatorTree &DT, const LoopInfo &Loops,
                const BlockFrequencyInfo &Frequencies, const ProfileSummaryInfo &Profile,
                Runtime &RT, Descriptors &Names) {
  DenseMap<const BasicBlock *, double> Weights = weighBlocks(F, DT, Loops, Frequencies, Profile);
  InlineEmitter Emitter(F, planFilters(F, Loops, Weights, RT, Names), RT, Names);
  Placer Places(DT, Frequencies);
  Emitter.placeLookups(Places, Loops, Weights);
  if (RT.Opts.Optimize)
    Emitter.placeReadings(Places);
  Emitter.emit();
}

} // namespace palloc
