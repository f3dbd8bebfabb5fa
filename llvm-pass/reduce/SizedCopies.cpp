// Spares a variable its entry, and a small callee its checks, where the one plainly fits the other.
#include "reduce/SizedCopies.h"

#include "reduce/Extents.h"
#include "support/Addresses.h"
#include "support/Compat.h"
#include "support/Copy.h"
#include "support/Coverage.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

/// These bound the code that copies add: the instructions in one, and how many a function has.
static constexpr unsigned LargestSizedCopy = 200, MostSizedCopies = 2;

static std::optional<uint64_t> bytesAccessed(const Use &Address, const DataLayout &DL) {
  auto *By = cast<Instruction>(Address.getUser());
  if (isa<ICmpInst>(By))
    return 0;
  if (auto *Memory = dyn_cast<MemIntrinsic>(By); Memory && isa<ConstantInt>(Memory->getLength()))
    return cast<ConstantInt>(Memory->getLength())->getLimitedValue(MaxOffset);
  bool IsAccess =
      isa<LoadInst>(By) ||
      (isa<StoreInst>(By) && Address.getOperandNo() == StoreInst::getPointerOperandIndex());
  if (!IsAccess || DL.getTypeStoreSize(getLoadStoreType(By)).isScalable())
    return std::nullopt;
  return DL.getTypeStoreSize(getLoadStoreType(By)).getFixedValue();
}

/// The end of what the function accesses through the parameter, or 0 if it does anything else.
static uint64_t reachOf(Argument &Parameter, const DataLayout &DL) {
  uint64_t Reach = 0;
  for (Use *U : finalUses(Parameter)) {
    auto [Stem, Offset] = splitAddress(DL, U->get());
    std::optional<uint64_t> Size = bytesAccessed(*U, DL);
    if (!Size || Stem != &Parameter || Offset < 0)
      return 0;
    Reach = std::max(Reach, Offset + *Size);
  }
  return Reach;
}

static bool isWorthCopying(Function &F) {
  return F.hasFnAttribute(Attribute::SanitizeAddress) && !F.hasOptNone() && !F.hasOptSize() &&
         !mayBePreempted(F) && sizeWithoutCoverage(F) <= LargestSizedCopy &&
         canCopy(F, CopyKind::SameParameters) && discardableCounters(F).empty();
}

/// A variable that is captured has to be entered anyway, and other code may have poisoned it.
static bool isPrivateVariable(Value *Pointer, DenseMap<Value *, bool> &Known,
                              const DataLayout &DL) {
  Value *Stem = splitAddress(DL, Pointer).Stem;
  if (!isa<AllocaInst>(Stem))
    return false;
  auto [Entry, IsNew] = Known.try_emplace(Stem);
  if (IsNew)
    Entry->second = !mayBeCaptured(*Stem);
  return Entry->second;
}

void copyForVariables(Module &M, SmallVectorImpl<Function *> &Functions) {
  const DataLayout &DL = M.getDataLayout();
  Extents Sizes(M);
  DenseMap<Value *, bool> Private;
  using ParameterSet = uint64_t;
  MapVector<std::pair<Function *, ParameterSet>, SmallVector<CallBase *>> Calls;
  for (Function *F : make_filter_range(Functions, [](Function *F) { return isWorthCopying(*F); })) {
    SmallVector<std::pair<unsigned, uint64_t>> Reaches;
    for (Argument &Parameter : F->args())
      if (Parameter.getType()->isPointerTy() && Parameter.getArgNo() < 8 * sizeof(ParameterSet))
        if (uint64_t Reach = reachOf(Parameter, DL); Reach > Sizes.extentOf(&Parameter))
          Reaches.emplace_back(Parameter.getArgNo(), Reach);
    for (User *U : F->users()) {
      auto *Call = dyn_cast<CallBase>(U);
      if (!Call || Call->getCalledFunction() != F ||
          !Call->getFunction()->hasFnAttribute(Attribute::SanitizeAddress))
        continue;
      ParameterSet Fitting = 0;
      for (auto [Position, Reach] : Reaches)
        if (Value *Given = Call->getArgOperand(Position);
            Sizes.extentOf(Given) >= Reach && isPrivateVariable(Given, Private, DL))
          Fitting |= ParameterSet(1) << Position;
      if (Fitting)
        Calls[{F, Fitting}].push_back(Call);
    }
  }

  DenseMap<Function *, unsigned> CopyCounts;
  for (auto &[Variant, Sites] : Calls) {
    if (++CopyCounts[Variant.first] > MostSizedCopies)
      continue;
    Functions.push_back(privateCopy(*Variant.first, ".sized"));
    for (CallBase *Call : Sites)
      Call->setCalledFunction(Functions.back());
  }
}

} // namespace palloc
