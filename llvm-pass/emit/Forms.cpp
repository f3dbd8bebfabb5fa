// Gathers marks into filters, and chooses the form of each.
#include "emit/Forms.h"

#include "emit/Frequency.h"
#include "emit/Lookups.h"
#include "emit/Offsets.h"
#include "reduce/Extents.h"
#include "support/RoomTable.h"

#include <map>

using namespace llvm;

namespace palloc {

/// A declared size this small is often a stand-in, as in `extern char start[1]`.
static constexpr uint64_t SmallestTrustedDeclaration = 17;

static bool hasOwnSize(Value *Root, const DataLayout &DL) {
  if (std::optional<KnownVariable> Variable = knownVariable(Root, DL))
    return Variable->Exact || Variable->Size >= SmallestTrustedDeclaration;
  auto *Local = dyn_cast<AllocaInst>(Root);
  return Local && !DL.getTypeAllocSize(Local->getAllocatedType()).isScalable();
}

SlowCheck slowCheckFor(Mark &M, Descriptors &Names) {
  const DataLayout &DL = M.getModule()->getDataLayout();
  std::optional<KnownVariable> Variable = knownVariable(M.root(), DL);
  bool Escapes = M.kind() == Mark::Escape;
  // An escape leaves a permit on the registered variable, which the runtime finds by address.
  bool Described = Variable && Variable->Exact && !Escapes;
  return {M.root(),
          M.address(),
          M.size(),
          M.kind(),
          Described ? Names.describe(stripThreadLocal(M.root()), Variable->Size) : nullptr,
          M.has(Mark::Widened),
          Escapes && Variable && !Variable->Exact && hasOwnSize(M.root(), DL),
          M.has(Mark::OfNext),
          /*ByRoom=*/false,
          M.getDebugLoc()};
}

void keepAddressDefined(Value *Address) {
  while (auto *GEP = dyn_cast<GetElementPtrInst>(Address)) {
    GEP->dropPoisonGeneratingFlags();
    Address = GEP->getPointerOperand();
  }
}

static void gatherFilters(BasicBlock &Block, double Frequency, std::vector<Filter> &Filters) {
  bool CanJoin = false;
  for (Instruction &I : Block) {
    auto *M = dyn_cast<Mark>(&I);
    if (!M) {
      CanJoin &= isa<GetElementPtrInst>(I);
      continue;
    }
    keepAddressDefined(M->address());
    auto [Stem, Offset] = splitAddress(M->getModule()->getDataLayout(), M->address());
    bool Shares = M->fixedSize() && M->kind() != Mark::Probe;
    if (!CanJoin || !Shares || Filters.back().Stem != Stem || Filters.back().root() != M->root())
      Filters.emplace_back();
    CanJoin = Shares;
    Filter &T = Filters.back();
    T.Marks.push_back(M);
    T.Stem = Stem;
    T.Bytes.include({Offset, Offset + M->fixedSize().value_or(0)});
    T.Upward &= M->has(Mark::Upward) || (Stem == M->root() && Offset >= 0);
    T.Frequency = Frequency;
  }
}

/// An index with more choices may well have some that are outside the object, and are never taken.
static std::optional<Span> reachInRoomTable(const Filter &T) {
  constexpr int64_t WidestChoice = 64;
  std::optional<Span> Offsets = offsetsOf(T.Stem, T.root(), T.first().getModule()->getDataLayout());
  if (!T.first().fixedSize() || !Offsets || Offsets->High - Offsets->Low > WidestChoice)
    return std::nullopt;
  Span Reach = {Offsets->Low + T.Bytes.Low, Offsets->High + T.Bytes.High};
  return isInRoomReach(Reach) ? std::optional(Reach) : std::nullopt;
}

/// The form that a filter would have if it were the only one of its root.
static Form formAlone(const Filter &T, bool FitsRoomTable, InlineFrequencies Inline) {
  Mark &M = T.first();
  bool HasSize = hasOwnSize(T.root(), M.getModule()->getDataLayout());
  if (M.kind() == Mark::Probe)
    return HasSize ? Form::Size : Form::Lookup;
  if (T.Marks.back()->has(Mark::Compact))
    return Form::Call;
  if (HasSize)
    return T.Frequency < ErrorPathFrequency ? Form::Call : Form::Size;
  if (FitsRoomTable)
    return T.Frequency < Inline.Room ? Form::Call : Form::Room;
  if (T.Frequency < (M.fixedSize() ? Inline.Filter : ErrorPathFrequency))
    return Form::Call;
  return Form::Lookup;
}

/// An inner loop that loads a root for a single indexed access, as a walk down a matrix's column
/// does, has no lookup to share. Looking up the address costs about the same, and also finds the
/// right object when the root is a stored 1-based pointer.
static bool walksDownColumn(const Filter &T, const LoopInfo &Loops) {
  Loop *L = Loops.getLoopFor(T.first().getParent());
  auto *Root = dyn_cast<LoadInst>(T.root());
  return T.Frequency >= HotFrequency && L && L->isInnermost() && Root && L->contains(Root) &&
         T.Stem != Root && !isReloaded(Root, *L) && T.first().fixedSize() &&
         all_of(T.Marks, [](Mark *M) { return M->kind() <= Mark::Write; });
}

std::vector<Filter> planFilters(Function &F, const LoopInfo &Loops,
                                const DenseMap<const BasicBlock *, double> &Weights,
                                const Runtime &RT, Descriptors &Names) {
  std::vector<Filter> Filters;
  for (BasicBlock &Block : F)
    gatherFilters(Block, Weights.lookup(&Block), Filters);

  InlineFrequencies Inline = inlineFrequencies(F);
  DenseMap<Value *, unsigned> LookupUsers;
  std::map<Value *, Pointees> Targets;
  for (Filter &T : Filters) {
    std::optional<Span> Reach = RT.usesRoomTable() ? reachInRoomTable(T) : std::nullopt;
    T.Reach = Reach.value_or(Span());
    T.Shape = formAlone(T, Reach.has_value(), Inline);
    if (T.Shape == Form::Room)
      T.Target = Targets.try_emplace(T.root(), T.root(), F.getParent()->getDataLayout())
                     .first->second.in(T.first().getParent());
    LookupUsers[T.root()] += T.Shape == Form::Lookup;
  }
  for (Filter &T : Filters) {
    if (T.Shape != Form::Lookup || LookupUsers[T.root()] > 1 || T.first().kind() == Mark::Probe)
      continue;
    if (walksDownColumn(T, Loops))
      T.Shape = Form::Address;
    else if (T.Frequency < Inline.Lookup && T.Marks.size() == 1 &&
             RT.isQuickByCall(slowCheckFor(T.first(), Names)))
      T.Shape = Form::Call; // the lookup would be a call anyway
  }
  return Filters;
}

} // namespace palloc
