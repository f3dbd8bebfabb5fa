// Follows bounds from their sources to accesses: through arithmetic, locals, and calls.
#include "fields/Flow.h"

#include "mark/LibcTable.h"
#include "support/Copy.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

/// A longer function is not copied, unless the copy can take its place. This counts instructions
/// as clang makes them, which is about five to a line.
static constexpr unsigned LargestCopy = 2500;

/// A function gets this many copies that carry just the bounds that some call has.
static constexpr unsigned MostExactCopies = 4;

Value *accessSize(const Use &Address) {
  auto *I = cast<Instruction>(Address.getUser());
  unsigned Position = Address.getOperandNo();
  Type *Accessed = nullptr;
  if (auto *Memory = dyn_cast<MemIntrinsic>(I))
    return Memory->getLength();
  if (isa<LoadInst>(I) || (isa<StoreInst>(I) && Position == StoreInst::getPointerOperandIndex()))
    Accessed = getLoadStoreType(I);
  else if (isa<AtomicRMWInst, AtomicCmpXchgInst>(I) && Position == 0)
    Accessed = I->getOperand(1)->getType();
  else if (auto *Call = dyn_cast<CallBase>(I); Call && Call->isArgOperand(&Address))
    Accessed = Call->isByValArgument(Position) ? Call->getParamByValType(Position) : nullptr;
  if (!Accessed)
    return nullptr;
  return ConstantInt::get(
      Type::getInt64Ty(I->getContext()),
      I->getModule()->getDataLayout().getTypeStoreSize(Accessed).getKnownMinValue());
}

static bool canCarryBounds(Function &F) {
  return F.hasFnAttribute(Attribute::SanitizeAddress) && !mayBePreempted(F) &&
         (F.getInstructionCount() <= LargestCopy || (F.hasLocalLinkage() && F.hasOneUse())) &&
         canCopy(F, CopyKind::MoreParameters);
}

Function *FlowContext::copyableCallee(const CallBase &Call) {
  Function *Callee = Call.getCalledFunction();
  if (!Strict || !Callee || Call.isMustTailCall() || rowOf(Call))
    return nullptr;
  auto [Known, IsNew] = Copyable.try_emplace(Callee);
  if (IsNew)
    Known->second = canCarryBounds(*Callee);
  return Known->second ? Callee : nullptr;
}

template <typename T> static void addSorted(std::vector<T> &All, const std::vector<T> &More) {
  append_range(All, More);
  llvm::sort(All);
  All.erase(std::unique(All.begin(), All.end()), All.end());
}

/// The widest variant only grows, so there are at most as many of those as bounds to carry.
Variant FlowContext::variantFor(const Variant &Wanted) {
  Variants &Known = Chosen[Wanted.Original];
  Known.Widest.Original = Wanted.Original;
  addSorted(Known.Widest.Parameters, Wanted.Parameters);
  addSorted(Known.Widest.Results, Wanted.Results);
  if (Known.Exact.size() < MostExactCopies)
    Known.Exact.insert(Wanted);
  return Known.Exact.count(Wanted) ? Wanted : Known.Widest;
}

/// A recursive call sees an empty summary, which can only lose a check.
const FlowContext::Summary &FlowContext::summary(Value &Origin, Layer L) {
  auto [Known, IsNew] = Summaries.try_emplace({&Origin, L});
  if (!IsNew)
    return Known->second;
  Flow Inside(*this);
  if (auto *F = dyn_cast<Function>(&Origin))
    Inside.startInBody(*F);
  else
    Inside.reach({&Origin, L});
  Inside.spread();
  Known->second.Accesses = !Inside.Accessed.empty();
  for (Flow::Node N : Inside.Returned)
    Known->second.Results.insert(N.second);
  return Known->second;
}

void Flow::reach(Node To, std::optional<Node> From) {
  auto [Known, IsNew] = Nodes[To.first].try_emplace(To.second);
  if (From)
    Known->second.From.push_back(*From);
  if (IsNew)
    Work.push_back(To);
}

/// An array of one element often only marks where a run of fields starts.
static bool isCheckedAtFull(const Source &S) {
  return S.IsDirect && S.Label && S.Label->What == FieldLabel::Array && !S.Label->IsLast &&
         !S.Label->IsSingle;
}

void Flow::startInBody(Function &F) {
  for (Instruction &I : instructions(F)) {
    auto *Call = dyn_cast<CallBase>(&I);
    if (std::optional<Source> S = Context->Starts.at(I)) {
      if (Context->Strict ? !S->IsConditional || S->keepsStart() : isCheckedAtFull(*S))
        reach({&I, S->Starts});
    } else if (Call && I.getType()->isPointerTy()) {
      if (Function *Callee = Context->copyableCallee(*Call))
        for (Layer L : Context->ofBody(*Callee).Results)
          reach({&I, L});
    }
  }
}

/// A struct that is larger than the elements was reached by a cast, or by container_of.
static bool keepsLayer(GetElementPtrInst &GEP, Layer L) {
  TypeSize Stride = GEP.getModule()->getDataLayout().getTypeAllocSize(GEP.getSourceElementType());
  if (!GEP.getType()->isPointerTy() || Stride.isScalable())
    return false;
  if (selectsField(cast<GEPOperator>(GEP)))
    return Stride.getFixedValue() <= L.ElementSize || (L.IsChecked && castElementOf(&GEP));
  return L.IsChecked || (GEP.getNumIndices() == 1 && Stride.getFixedValue() == L.ElementSize);
}

bool returnsPartOfFirstArgument(const CallBase &Call) {
  static const StringRef Names[] = {
      "memchr",  "memrchr", "rawmemchr", "memmem",  "memcpy", "mempcpy",    "memmove", "memset",
      "strchr",  "strrchr", "strchrnul", "strpbrk", "strstr", "strcasestr", "strcpy",  "stpcpy",
      "strncpy", "stpncpy", "strcat",    "strncat", "wcschr", "wcsrchr",    "wcsstr",  "wmemchr"};
  std::optional<LibcRow> Row = rowOf(Call);
  return Row && is_contained(Names, Row->name());
}

void Flow::followCall(Node N, Use &U, CallBase &Call) {
  if (N.second.IsChecked && U.getOperandNo() == 0 && returnsPartOfFirstArgument(Call))
    reach({&Call, N.second}, N);
  if (N.second.IsChecked && rowOf(Call))
    Accessed.push_back(N);
  Function *Callee = Context->copyableCallee(Call);
  if (!Callee || Call.isByValArgument(U.getOperandNo()))
    return;
  const FlowContext::Summary &Inside =
      Context->ofParameter(*Callee->getArg(U.getOperandNo()), N.second);
  if (Inside.Accesses)
    Accessed.push_back(N);
  for (Layer L : Inside.Results)
    reach({&Call, L}, N);
}

void Flow::follow(Node N, Use &U) {
  auto &By = *cast<Instruction>(U.getUser());
  Layer L = N.second;
  if (std::optional<Source> S = Context->Starts.at(By); S && Context->Strict) {
    if (S->IsConditional && S->Label->RecordSize == L.ElementSize)
      reach({&By, S->Starts}, N);
    if (S->Starts == L && !(S->Label && castElementOf(&By)))
      return;
  }
  if (accessSize(U)) {
    if (L.IsChecked)
      Accessed.push_back(N);
  } else if (auto *GEP = dyn_cast<GetElementPtrInst>(&By)) {
    if (keepsLayer(*GEP, L))
      reach({GEP, L}, N);
  } else if (isa<PHINode, SelectInst>(By) || isAnnotation(&By)) {
    reach({&By, L}, N);
  } else if (auto *Store = dyn_cast<StoreInst>(&By)) {
    if (const PointerVariable *Variable = variableOf(*Store))
      reach({Variable->key(), L}, N);
  } else if (isa<ReturnInst>(By)) {
    Returned.push_back(N);
  } else if (auto *Call = dyn_cast<CallBase>(&By); Call && Call->isArgOperand(&U)) {
    followCall(N, U, *Call);
  }
}

void Flow::spread() {
  while (!Work.empty()) {
    Node N = Work.pop_back_val();
    if (auto *Key = dyn_cast<StoreInst>(N.first))
      for (LoadInst *Load : variableOf(*Key)->Loads)
        reach({Load, N.second}, N);
    for (Use &U : N.first->uses())
      follow(N, U);
  }
}

void Flow::need(Node N) {
  for (Work = {N}; !Work.empty();) {
    auto [V, L] = Work.pop_back_val();
    Facts &Known = Nodes[V][L];
    if (!std::exchange(Known.IsNeeded, true))
      append_range(Work, Known.From);
  }
}

SmallVector<Layer, 2> Flow::layersOf(Value *V) const {
  SmallVector<Layer, 2> Layers;
  if (auto Found = Nodes.find(V); Found != Nodes.end())
    for (const auto &[L, Known] : Found->second)
      if (Known.IsNeeded)
        Layers.push_back(L);
  return Layers;
}

void Flow::planCall(CallBase &Call) {
  Variant Wanted{Context->copyableCallee(Call), {}, {}};
  if (!Wanted.Original)
    return;
  append_range(Wanted.Results, layersOf(&Call));
  for (Argument &Parameter : Wanted.Original->args()) {
    Value *Passed = Call.getArgOperand(Parameter.getArgNo());
    if (Call.isByValArgument(Parameter.getArgNo()))
      continue;
    for (Layer L : layersOf(Passed)) {
      const FlowContext::Summary &Inside = Context->ofParameter(Parameter, L);
      if (Inside.Accesses || any_of(Inside.Results, [&](Layer Out) { return has(&Call, Out); }))
        Wanted.Parameters.emplace_back(Parameter.getArgNo(), L);
    }
  }
  if (!Wanted.Parameters.empty() || !Wanted.Results.empty())
    Calls[&Call] = Context->variantFor(Wanted);
}

Flow Flow::through(Function &Body, const Variant &Signature, FlowContext &Context) {
  Flow Result(Context);
  Result.startInBody(Body);
  for (auto [Position, L] : Signature.Parameters)
    Result.reach({Body.getArg(Position), L});
  Result.spread();
  if (Result.Nodes.empty())
    return Result;
  for (Node N : Result.Accessed)
    Result.need(N);
  for (Node N : Result.Returned)
    if (is_contained(Signature.Results, N.second))
      Result.need(N);

  for (Instruction &I : instructions(Body)) {
    auto *Call = dyn_cast<CallBase>(&I);
    for (Use &U : I.operands())
      if (any_of(Result.layersOf(U), [](Layer L) { return L.IsChecked; }) &&
          (accessSize(U) || (Call && rowOf(*Call))))
        Result.Accesses.push_back(&U);
    if (Call)
      Result.planCall(*Call);
  }
  return Result;
}

} // namespace palloc
