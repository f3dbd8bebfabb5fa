// Finds the stack variables that may be used after their time.
#include "variables/Lifetimes.h"

#include "mark/Roots.h"
#include "support/Addresses.h"
#include "support/Compat.h"
#include "support/Tags.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/CommandLine.h"

using namespace llvm;

namespace palloc {
namespace {
enum class AfterReturn { Never, Runtime, Always };
} // namespace

static cl::opt<bool> AfterScopeOption("palloc-use-after-scope", cl::init(true),
                                      cl::desc("Report the use of a variable after its scope"));
static cl::opt<AfterReturn> AfterReturnOption(
    "palloc-use-after-return", cl::init(AfterReturn::Runtime),
    cl::desc("When variables live on the fake stack"),
    cl::values(clEnumValN(AfterReturn::Never, "never",
                          "Never, and no use after return is reported"),
               clEnumValN(AfterReturn::Runtime, "runtime", "As the run-time option says"),
               clEnumValN(AfterReturn::Always, "always", "Unless the run-time option is 0")));

static constexpr StringLiteral DisguiseName = "palloc.disguise";
/// On an alloca or a parameter. Being IR, it also reaches the copies of its function.
static constexpr StringLiteral WatchedTag = "palloc.watched";
static constexpr StringLiteral LandmarkTag = "palloc.landmark";

SmallVector<IntrinsicInst *> lifetimeMarkers(Value &Variable) {
  SmallVector<IntrinsicInst *> Markers;
  for (User *U : Variable.users())
    if (auto *Call = dyn_cast<IntrinsicInst>(U); Call && Call->isLifetimeStartOrEnd())
      Markers.push_back(Call);
  return Markers;
}

bool hasReliableMarkers(Function &F) {
  return !F.callsFunctionThatReturnsTwice() && all_of(instructions(F), [](Instruction &I) {
    auto *Marker = dyn_cast<IntrinsicInst>(&I);
    return !Marker || !Marker->isLifetimeStartOrEnd() ||
           isa<AllocaInst>(Marker->getArgOperand(Marker->arg_size() - 1));
  });
}

bool canRegister(const AllocaInst &Local) {
  const DataLayout &DL = Local.getModule()->getDataLayout();
  return isPlainPointer(&Local) && !Local.isSwiftError() && !Local.isUsedWithInAlloca() &&
         !Local.hasMetadata(LLVMContext::MD_nosanitize) &&
         !DL.getTypeAllocSize(Local.getAllocatedType()).isScalable();
}

bool wantsFakeStack(const Options &Opts) {
  return !Opts.Harden && AfterReturnOption != AfterReturn::Never &&
         (Opts.Strict || AfterReturnOption == AfterReturn::Always);
}

/// The instructions that take a pointer derived from the variable for more than arithmetic.
static SmallVector<Instruction *> directUsers(AllocaInst &Local) {
  SmallVector<Instruction *> Found;
  SmallSetVector<Value *, 16> Pointers;
  Pointers.insert(&Local);
  for (size_t I = 0; I < Pointers.size(); ++I)
    for (User *U : Pointers[I]->users()) {
      auto *By = cast<Instruction>(U);
      if (isJoin(By) || stripArithmetic(By) != By)
        Pointers.insert(By);
      else if (By->mayReadOrWriteMemory() && !By->isLifetimeStartOrEnd() && !By->isDroppable())
        Found.push_back(By);
    }
  return Found;
}

namespace {
/// A search through the blocks that have no marker, for one of some goals.
struct MarkerSearch {
  SmallPtrSet<BasicBlock *, 8> Starts, Seen;
  SmallVector<BasicBlock *> Work;

  void startAt(BasicBlock *Block) {
    if (Starts.insert(Block).second)
      Work.push_back(Block);
  }
};
} // namespace

/// Whether some path leads from a start marker, or else from an end marker, to one of the points,
/// with no marker between. It is sought from both sides, since either may have far to go.
static bool markerReaches(bool Start, ArrayRef<Instruction *> Points,
                          ArrayRef<IntrinsicInst *> Markers) {
  SmallDenseMap<BasicBlock *, SmallVector<IntrinsicInst *, 2>> MarkersIn;
  for (IntrinsicInst *Marker : Markers)
    MarkersIn[Marker->getParent()].push_back(Marker);
  auto LatestBefore = [&](Instruction *Point) {
    IntrinsicInst *Latest = nullptr;
    for (IntrinsicInst *Marker : MarkersIn.lookup(Point->getParent()))
      if (Marker->comesBefore(Point) && (!Latest || Latest->comesBefore(Marker)))
        Latest = Marker;
    return Latest;
  };

  MarkerSearch Forward, Backward;
  for (Instruction *Point : Points) {
    IntrinsicInst *Latest = LatestBefore(Point);
    if (!Latest)
      Backward.startAt(Point->getParent());
    else if (startsLifetime(Latest) == Start)
      return true;
  }
  for (auto &Marked : MarkersIn)
    if (startsLifetime(LatestBefore(Marked.first->getTerminator())) == Start)
      Forward.startAt(Marked.first);
  auto Meets = [&](MarkerSearch &Search, const MarkerSearch &Other, auto Neighbours) {
    for (BasicBlock *Block : Neighbours) {
      if (Other.Starts.contains(Block))
        return true;
      if (!MarkersIn.count(Block) && Search.Seen.insert(Block).second)
        Search.Work.push_back(Block);
    }
    return false;
  };
  while (!Forward.Work.empty() && !Backward.Work.empty())
    if (Meets(Forward, Backward, successors(Forward.Work.pop_back_val())) ||
        Meets(Backward, Forward, predecessors(Backward.Work.pop_back_val())))
      return true;
  return false;
}

bool mayBeDeadAt(ArrayRef<Instruction *> Points, ArrayRef<IntrinsicInst *> Markers) {
  return markerReaches(/*Start=*/false, Points, Markers);
}

/// Whether the function measures with an integer variable's address, by a comparison or a
/// difference. Interpreters tell their depth on the stack that way.
static bool servesAsLandmark(AllocaInst &Local) {
  if (!Local.getAllocatedType()->isIntegerTy() || Local.isArrayAllocation())
    return false;
  SmallSetVector<Value *, 8> Copies;
  Copies.insert(&Local);
  for (size_t I = 0; I < Copies.size(); ++I)
    for (User *U : Copies[I]->users()) {
      auto *By = cast<Instruction>(U);
      if ((isa<ICmpInst>(By) || By->getOpcode() == Instruction::Sub) &&
          none_of(By->operands(), [](Value *V) { return isa<Constant>(V); }))
        return true;
      if (isa<PtrToIntInst>(By))
        Copies.insert(By);
      else if (auto *Store = dyn_cast<StoreInst>(By);
               Store && Store->getValueOperand() == Copies[I] &&
               isa<AllocaInst>(Store->getPointerOperand())) // a pointer variable, as at -O0
        for (User *Reader : Store->getPointerOperand()->users())
          if (isa<LoadInst>(Reader))
            Copies.insert(Reader);
    }
  return false;
}

void disguise(AllocaInst &Local) {
  IRBuilder<> B(Local.getNextNode());
  FunctionCallee Placeholder =
      Local.getModule()->getOrInsertFunction(DisguiseName, B.getPtrTy(), B.getPtrTy());
  CallInst *Call = B.CreateCall(Placeholder, &Local);
  Local.replaceUsesWithIf(Call, [&](Use &U) {
    return U.getUser() != Call && !cast<Instruction>(U.getUser())->isLifetimeStartOrEnd();
  });
}

Lifetimes::Lifetimes(const Options &Opts)
    : WatchesScopes(!Opts.Harden && AfterScopeOption),
      WatchesReturns(!Opts.Harden && AfterReturnOption != AfterReturn::Never) {}

/// A variable that only may be dead, as a temporary in one arm of a ?: is, keeps its speed.
bool Lifetimes::disguiseDead(Function &F) const {
  if (!WatchesScopes || !F.hasFnAttribute(Attribute::SanitizeAddress) || F.hasOptNone() ||
      F.isPresplitCoroutine() || !hasReliableMarkers(F))
    return false;
  bool Changed = false;
  for (Instruction &I : F.getEntryBlock()) {
    auto *Local = dyn_cast<AllocaInst>(&I);
    if (!Local || !Local->isStaticAlloca() || !canRegister(*Local))
      continue;
    SmallVector<IntrinsicInst *> Markers = lifetimeMarkers(*Local);
    SmallVector<Instruction *> Users = directUsers(*Local);
    if (mayBeDeadAt(Users, Markers) && any_of(Users, [&](Instruction *User) {
          return !markerReaches(/*Start=*/true, User, Markers);
        })) {
      disguise(*Local);
      Changed = true;
    }
  }
  return Changed;
}

void Lifetimes::study(Function &F) const {
  if ((!WatchesScopes && !WatchesReturns) || !F.hasFnAttribute(Attribute::SanitizeAddress) ||
      F.isPresplitCoroutine())
    return;
  for (Argument &Parameter : F.args())
    if (Parameter.hasByValAttr() && mayBeCaptured(Parameter))
      Parameter.addAttr(Attribute::get(F.getContext(), WatchedTag));

  bool HasScopes = WatchesScopes && hasReliableMarkers(F);
  for (Instruction &I : instructions(F)) {
    auto *Local = dyn_cast<AllocaInst>(&I);
    if (!Local || !canRegister(*Local))
      continue;
    SmallVector<IntrinsicInst *> Markers;
    if (HasScopes && Local->isStaticAlloca())
      Markers = lifetimeMarkers(*Local);
    if (!Markers.empty() && mayBeDeadAt(directUsers(*Local), Markers))
      disguise(*Local);
    else if (!mayBeCaptured(*Local))
      continue;
    Local->setMetadata(WatchedTag, MDNode::get(F.getContext(), {}));
    if (servesAsLandmark(*Local))
      Local->setMetadata(LandmarkTag, MDNode::get(F.getContext(), {}));
    for (IntrinsicInst *Marker : Markers)
      if (!startsLifetime(Marker))
        Marker->setMetadata(ScopeEndTag, MDNode::get(F.getContext(), {}));
  }
}

bool Lifetimes::isWatched(const Value &Variable) {
  if (auto *Parameter = dyn_cast<Argument>(&Variable))
    return Parameter->getParent()->getAttributes().hasParamAttr(Parameter->getArgNo(), WatchedTag);
  return cast<AllocaInst>(Variable).hasMetadata(WatchedTag);
}

bool Lifetimes::isLandmark(const AllocaInst &Local) { return Local.hasMetadata(LandmarkTag); }

void Lifetimes::finish(Module &M) {
  Function *Placeholder = M.getFunction(DisguiseName);
  if (!Placeholder)
    return;
  for (User *U : make_early_inc_range(Placeholder->users())) {
    U->replaceAllUsesWith(U->getOperand(0));
    cast<Instruction>(U)->eraseFromParent();
  }
  Placeholder->eraseFromParent();
}

} // namespace palloc
