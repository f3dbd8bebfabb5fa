// Replaces marks with lookups, inline filters and calls to the slow path.
#include "emit/Emit.h"

#include "emit/Frequency.h"
#include "emit/Lookups.h"
#include "reduce/Extents.h"
#include "support/Addresses.h"
#include "support/Mark.h"

#include "llvm/Analysis/Utils/Local.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace palloc {
namespace {

/// A declared size this small is often a stand-in, as in `extern char start[1]`.
constexpr uint64_t SmallestTrustedDeclaration = 17;

/// A constant offset above this is more likely an index's bias than a field's place.
constexpr int64_t LargestFieldOffset = 256;

/// Neighbouring marks at constant distances from each other, which share one filter.
struct Filter {
  SmallVector<Mark *, 2> Marks;
  Value *Stem = nullptr;
  Span Bytes;           ///< from the stem; its High is meaningless if the size varies
  bool Upward = true;   ///< no mark's address is below the root
  bool Compact = false; ///< no filter at all, only the slow path
  Bounds Found;         ///< set if the root is looked up
  double Frequency = 0;
  bool Hot = false;
  bool Refreshes = false;
  bool ByAddress = false; ///< looks up its own address, and not its root

  Mark &first() const { return *Marks.front(); }
};

class InlineEmitter {
public:
  InlineEmitter(Function &F, Runtime &RT, Descriptors &Names)
      : F(F), DL(F.getParent()->getDataLayout()), RT(RT), Names(Names),
        Inline(inlineFrequencies(F)) {}

  void collect(BasicBlock &Block, double Frequency);
  void plan(const DominatorTree &DT, const LoopInfo &Loops, const BlockFrequencyInfo &Frequencies,
            const DenseMap<const BasicBlock *, double> &Weights);
  void emit();

private:
  bool hasOwnSize(Value *Root) const;
  Value *ownSize(IRBuilder<> &B, Value *Root) const;
  Value *failsOwnSize(IRBuilder<> &B, const Filter &T) const;
  Value *failsBounds(IRBuilder<> &B, const Filter &T, Bounds Limits) const;
  void chooseShortForms();
  void chooseByAddress(const LoopInfo &Loops);
  void filterByAddress(IRBuilder<> &B, const Filter &T) const;
  LookupForm chooseForm(const BoundsPlanner::Lookup &L, const Loop *Around, double Weight) const;
  void addRefreshable(Bounds Found);
  void emitFilter(const Filter &T);
  void emitProbe(const Filter &T);

  Function &F;
  const DataLayout &DL;
  Runtime &RT;
  Descriptors &Names;
  InlineFrequencies Inline;
  std::vector<Filter> Filters;
  SmallVector<std::pair<BoundsPlanner::Lookup, LookupForm>> Lookups;
  /// For a lookup's base: its bounds as the slow path last corrected them.
  DenseMap<Value *, BoundsVariable> Refreshables;
  SmallVector<AllocaInst *> Locals;
};

} // namespace

static SlowCheck slowCheckFor(Mark &M, Value *Address, Descriptors &Names) {
  std::optional<KnownVariable> Variable = knownVariable(M.root(), M.getModule()->getDataLayout());
  // An escape leaves a permit on the registered variable, which the runtime finds by address.
  bool Described = Variable && Variable->Exact && M.kind() != Mark::Escape;
  return {M.root(),
          Address,
          M.size(),
          M.kind(),
          Described ? Names.describe(stripThreadLocal(M.root()), Variable->Size) : nullptr,
          M.has(Mark::Widened)};
}

/// `inbounds` would make the very addresses that we look for poison.
static void keepAddressDefined(Value *Address) {
  while (auto *GEP = dyn_cast<GetElementPtrInst>(Address)) {
    GEP->dropPoisonGeneratingFlags();
    Address = GEP->getPointerOperand();
  }
}

/// The filter of a probe, for code that has no inline lookups.
static Value *failsByLookup(IRBuilder<> &B, const SlowCheck &Probe, Runtime &RT) {
  Type *Word = B.getInt64Ty();
  Value *Found = RT.call(B, "__palloc_lookup", StructType::get(Word, B.getPtrTy()), Probe.Root);
  Value *End = RT.loadEnd(B, B.CreateConstGEP1_64(Word, B.CreateExtractValue(Found, 1), 1));
  Value *Low = B.CreatePtrToInt(Probe.Address, Word);
  // A global has a base even if it has no bounds, and a pointer below that may be a stray.
  Value *Base = isa<GlobalVariable>(Probe.Root) ? B.CreatePtrToInt(Probe.Root, Word)
                                                : B.CreateExtractValue(Found, 0);
  Value *Below = B.CreateICmpSLT(Low, Base);
  return B.CreateOr(Below, B.CreateICmpSGT(B.CreateAdd(Low, Probe.Size), End));
}

void emitCalls(Function &F, bool ByQueries, Runtime &RT, Descriptors &Names) {
  for (Mark *M : Mark::allIn(F)) {
    IRBuilder<> B(M);
    keepAddressDefined(M->address());
    SlowCheck Check = slowCheckFor(*M, M->address(), Names);
    if (M->kind() == Mark::Probe) {
      M->replaceAllUsesWith(failsByLookup(B, Check, RT));
    } else if (ByQueries && !Check.Variable) {
      RT.checkByQueries(B, Check);
    } else if (!RT.callFieldCheck(B, Check)) {
      RT.callCheck(B, Check);
    }
    M->eraseFromParent();
  }
}

void InlineEmitter::collect(BasicBlock &Block, double Frequency) {
  bool CanJoin = false;
  for (Instruction &I : Block) {
    auto *M = dyn_cast<Mark>(&I);
    if (!M) {
      CanJoin &= isa<GetElementPtrInst>(I);
      continue;
    }
    keepAddressDefined(M->address());
    auto [Stem, Offset] = splitAddress(DL, M->address());
    bool Shares = M->fixedSize() && M->kind() != Mark::Probe;
    if (!CanJoin || !Shares || Filters.back().Stem != Stem ||
        Filters.back().first().root() != M->root())
      Filters.emplace_back();
    CanJoin = Shares;
    Filter &T = Filters.back();
    T.Marks.push_back(M);
    T.Stem = Stem;
    T.Bytes.include({Offset, Offset + M->fixedSize().value_or(0)});
    T.Upward &= M->has(Mark::Upward) || (Stem == M->root() && Offset >= 0);
    bool StubIsQuick = M->fixedSize() && !hasOwnSize(M->root());
    T.Compact =
        M->kind() != Mark::Probe &&
        (M->has(Mark::Compact) || Frequency < (StubIsQuick ? Inline.Filter : ErrorPathFrequency));
    T.Frequency = Frequency;
    T.Hot = !T.Compact && Frequency >= HotFrequency;
  }
}

bool InlineEmitter::hasOwnSize(Value *Root) const {
  if (std::optional<KnownVariable> Variable = knownVariable(Root, DL))
    return Variable->Exact || Variable->Size >= SmallestTrustedDeclaration;
  auto *Local = dyn_cast<AllocaInst>(Root);
  return Local && !DL.getTypeAllocSize(Local->getAllocatedType()).isScalable();
}

Value *InlineEmitter::ownSize(IRBuilder<> &B, Value *Root) const {
  if (std::optional<KnownVariable> Variable = knownVariable(Root, DL))
    return B.getInt64(Variable->Size);
  return allocationSize(B, *cast<AllocaInst>(Root));
}

/// A lookup that serves a single access is shared with nothing, so one call can do both.
void InlineEmitter::chooseShortForms() {
  DenseMap<Value *, unsigned> MarkCounts;
  for (Filter &T : Filters)
    MarkCounts[T.first().root()] += T.Compact ? 0 : T.Marks.size();
  for (Filter &T : Filters) {
    Mark &M = T.first();
    if (T.Frequency < Inline.Lookup && MarkCounts[M.root()] == 1 && M.kind() != Mark::Probe &&
        !hasOwnSize(M.root()) && RT.hasShortForm(slowCheckFor(M, T.Stem, Names)))
      T.Compact = true;
  }
}

/// An inner loop that loads a root for a single indexed access, as a walk down a matrix's column
/// does, has no lookup to share. Looking up the address costs about the same, and also finds the
/// right object when the root is a stored 1-based pointer.
void InlineEmitter::chooseByAddress(const LoopInfo &Loops) {
  DenseMap<Value *, unsigned> FilterCounts;
  for (Filter &T : Filters)
    FilterCounts[T.first().root()] += !T.Compact;
  for (Filter &T : Filters) {
    Loop *L = Loops.getLoopFor(T.first().getParent());
    auto *Root = dyn_cast<LoadInst>(T.first().root());
    T.ByAddress = T.Hot && L && L->isInnermost() && Root && L->contains(Root) && T.Stem != Root &&
                  !isReloaded(Root, *L) && FilterCounts[Root] == 1 && T.first().fixedSize() &&
                  all_of(T.Marks, [](Mark *M) { return M->kind() <= Mark::Write; });
  }
}

LookupForm InlineEmitter::chooseForm(const BoundsPlanner::Lookup &L, const Loop *Around,
                                     double Weight) const {
  if (RT.hasShortForms() && Weight < Inline.Lookup)
    return LookupForm::Short;
  bool Repeats = Around && Weight >= HotFrequency && !F.hasOptSize() && isReloaded(L.Root, *Around);
  return Repeats ? LookupForm::Repeated : LookupForm::Inline;
}

void InlineEmitter::plan(const DominatorTree &DT, const LoopInfo &Loops,
                         const BlockFrequencyInfo &Frequencies,
                         const DenseMap<const BasicBlock *, double> &Weights) {
  chooseByAddress(Loops);
  chooseShortForms();
  auto NeedsLookup = [&](Filter &T) {
    return !T.Compact && !T.ByAddress && !hasOwnSize(T.first().root());
  };
  BoundsPlanner Planner(DT, Frequencies);
  for (Filter &T : make_filter_range(Filters, NeedsLookup))
    Planner.need(T.first().root(), &T.first());
  for (const BoundsPlanner::Lookup &L : Planner.place()) {
    BasicBlock *Block = cast<Instruction>(L.Placeholders.Base)->getParent();
    Lookups.emplace_back(L, chooseForm(L, Loops.getLoopFor(Block), Weights.lookup(Block)));
  }

  for (Filter &T : make_filter_range(Filters, NeedsLookup)) {
    T.Found = Planner.boundsAt(T.first().root(), T.first().getParent());
    // A stored 1-based pointer has the wrong object's bounds. In a loop, the slow path's answer
    // replaces them, so that it runs only once. They may then lie above the root.
    Loop *L = Loops.getLoopFor(T.first().getParent());
    auto *Lookup = dyn_cast<FreezeInst>(T.Found.Base);
    T.Refreshes = L && Lookup && !L->contains(Lookup) && !T.Upward && T.Stem != T.first().root() &&
                  T.first().kind() != Mark::Probe;
    if (T.Refreshes)
      addRefreshable(T.Found);
  }
}

void InlineEmitter::addRefreshable(Bounds Found) {
  auto [Entry, IsNew] = Refreshables.try_emplace(Found.Base, F, Locals);
  IRBuilder<> B(cast<Instruction>(Found.EndWord)->getNextNode());
  if (IsNew)
    Entry->second.store(B, Found);
}

static Value *addOffset(IRBuilder<> &B, Value *Integer, int64_t Offset) {
  return Offset ? B.CreateAdd(Integer, B.getInt64(Offset)) : Integer;
}

Value *InlineEmitter::failsOwnSize(IRBuilder<> &B, const Filter &T) const {
  Value *Root = T.first().root(), *Limit = ownSize(B, Root);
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

Value *InlineEmitter::failsBounds(IRBuilder<> &B, const Filter &T, Bounds Limits) const {
  Value *Stem = B.CreatePtrToInt(T.Stem, B.getInt64Ty());
  Value *Low = addOffset(B, Stem, T.Bytes.Low);
  Value *End = RT.loadEnd(B, Limits.EndWord);
  Value *Fails;
  if (!T.first().fixedSize())
    Fails = B.CreateOr(B.CreateICmpSGT(Low, End),
                       B.CreateICmpUGT(T.first().size(), B.CreateSub(End, Low)));
  else if (T.Bytes.High == 1)
    Fails = B.CreateICmpSGE(Stem, End);
  else
    Fails = B.CreateICmpSGT(addOffset(B, Stem, T.Bytes.High), End);
  if (T.Upward)
    return Fails;
  if (all_of(T.Marks, [](Mark *M) { return M->has(Mark::OfNext); }))
    Low = B.CreateAdd(Low, RT.loadBaseSlack(B));
  // A struct's start is seldom outside the object if its field is inside, and it is at hand.
  else if (T.Bytes.Low > 0 && T.first().kind() != Mark::Probe && !T.ByAddress && !T.Refreshes &&
           T.Bytes.Low < LargestFieldOffset)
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
  Value *Root = T.first().root();
  BasicBlock *NoSlot = NewBlock("no.slot"), *Outside = NewBlock("root.outside"),
             *Slow = NewBlock("");
  Slot Found = RT.findSlot(B, B.CreateGEP(B.getInt8Ty(), T.Stem, B.getInt64(T.Bytes.Low)),
                           /*UsesBase=*/true);
  Split(Found.Elsewhere, NoSlot);
  Value *Base = Found.Limits.Base;
  // In a large class, the lookup of an address just below a slot gives that slot.
  Split(failsBounds(B, T, Found.Limits), Slow);
  Value *From = B.CreatePtrToInt(Root, B.getInt64Ty());
  BasicBlock *Passed = Split(T.Upward ? B.CreateICmpULT(From, Base)
                                      : B.CreateICmpUGE(B.CreateSub(From, Base), Found.Size),
                             Outside);

  B.SetInsertPoint(Outside);
  createColdBranch(B, RT.isNoView(B, Root, Found), Slow, Passed);
  B.SetInsertPoint(NoSlot);
  createColdBranch(B, failsBounds(B, T, RT.lookup(B, Root)), Slow, Passed);
  B.SetInsertPoint(Slow);
  B.SetInsertPoint(B.CreateBr(Passed));
}

void InlineEmitter::emitFilter(const Filter &T) {
  Mark &First = T.first();
  IRBuilder<> B(&First);
  BoundsVariable Refreshed = Refreshables.lookup(T.Found.Base);
  Bounds Limits = T.Refreshes ? Refreshed.load(B) : T.Found;
  if (T.ByAddress)
    filterByAddress(B, T);
  else if (!T.Compact)
    branchToCold(B, Limits.Base ? failsBounds(B, T, Limits) : failsOwnSize(B, T));
  for (Mark *M : T.Marks) {
    B.SetCurrentDebugLocation(M->getDebugLoc());
    int64_t Offset = splitAddress(DL, M->address()).Offset;
    SlowCheck Check = slowCheckFor(*M, T.Stem, Names);
    // The longer forms are quick for a stored 1-based pointer, which fails its filter every time.
    // They also show the runtime a pointer that leaves a declared global, which may have no bounds.
    bool MayStray = M->kind() == Mark::Escape && isa<GlobalVariable>(M->root()) &&
                    hasOwnSize(M->root()) && !knownVariable(M->root(), DL)->Exact;
    if (T.Compact && !M->has(Mark::Compact) && T.Frequency >= ErrorPathFrequency && !MayStray &&
        RT.hasShortForm(Check)) {
      RT.checkShortly(B, Check, Offset);
      continue;
    }
    if (!T.Refreshes && !(T.Hot && T.Stem != M->root()) && !MayStray) {
      RT.checkCompactly(B, Check, Offset);
      continue;
    }
    Check.Address = B.CreateGEP(B.getInt8Ty(), T.Stem, B.getInt64(Offset));
    if (T.Refreshes && M == T.Marks.back())
      Refreshed.store(B, RT.checkAndRefresh(B, Check));
    else
      RT.check(B, Check);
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
  if (!T.Found.Base) {
    Branch->setCondition(failsOwnSize(B, T));
  } else if (Probe.has(Mark::FilterOnly)) {
    Branch->setCondition(failsBounds(B, T, T.Found));
  } else {
    Branch->setCondition(failsBounds(B, T, T.Found));
    Branch->setSuccessor(0, BasicBlock::Create(F.getContext(), "", &F));
    B.SetInsertPoint(Branch->getSuccessor(0));
    B.CreateCondBr(RT.probeFails(B, slowCheckFor(Probe, Probe.address(), Names)), Fallback, Passed);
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
  InlineEmitter Emitter(F, RT, Names);
  RT.startFunction(F);
  DenseMap<const BasicBlock *, double> Weights = weighBlocks(F, DT, Loops, Frequencies, Profile);
  for (BasicBlock &Block : F)
    Emitter.collect(Block, Weights.lookup(&Block));
  Emitter.plan(DT, Loops, Frequencies, Weights);
  Emitter.emit();
}

} // namespace palloc
