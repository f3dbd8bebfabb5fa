// Keeps the code that fuzzers and profilers add from bearing on the checks.
#include "support/Coverage.h"

#include "support/Runtime.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/PatternMatch.h"

using namespace llvm;

namespace palloc {

static constexpr StringLiteral CoverageTag = "palloc.coverage";
static constexpr StringLiteral TracedTag = "palloc.traced";

/// AFL++ keeps its counters where this points.
static constexpr StringLiteral CounterPointerName = "__afl_area_ptr";

static bool hasNameFrom(const Value &V, ArrayRef<StringRef> Prefixes) {
  return any_of(Prefixes,
                [&](StringRef Prefix) { return V.getName().take_front(Prefix.size()) == Prefix; });
}

static bool isCoverageVariable(const Value &V) {
  return isa<GlobalVariable>(V) &&
         hasNameFrom(V, {"__sancov_", "__profc_", "__profbm_", "__llvm_gcov_ctr",
                         "__llvm_profile_counter_bias", "__afl_prev_", CounterPointerName});
}

static bool isHookFunction(const Function &F) {
  return hasNameFrom(F, {"__sanitizer_cov_trace_", "__sanitizer_cov_load", "__sanitizer_cov_store",
                         "__llvm_profile_instrument_", "__cmplog_"});
}

static bool isHookCall(const Instruction &I) {
  auto *Call = dyn_cast<CallInst>(&I);
  return Call && Call->getCalledFunction() && isHookFunction(*Call->getCalledFunction());
}

static bool isCoverageObject(const Value *Object) {
  using namespace PatternMatch;
  if (auto *Load = dyn_cast<LoadInst>(Object))
    return isa<GlobalVariable>(Load->getPointerOperand()) &&
           Load->getPointerOperand()->getName() == CounterPointerName;
  // Guards, and counters that can be relocated, are reached by way of integers.
  Value *Start = nullptr;
  if (match(Object, m_Intrinsic<Intrinsic::threadlocal_address>(m_Value(Start))))
    return isCoverageVariable(*Start);
  auto *Sum = Operator::getOpcode(Object) == Instruction::IntToPtr
                  ? dyn_cast<AddOperator>(cast<User>(Object)->getOperand(0))
                  : nullptr;
  if (Sum &&
      any_of(Sum->operands(), [&](Value *V) { return match(V, m_PtrToInt(m_Value(Start))); }))
    Object = Start->stripInBoundsOffsets();
  return isCoverageVariable(*Object);
}

static bool accessesCoverage(const Instruction &I) {
  const Value *Address = isa<AtomicRMWInst>(I) ? I.getOperand(0) : getLoadStorePointerOperand(&I);
  if (!Address)
    return false;
  SmallVector<const Value *> Objects;
  getUnderlyingObjects(Address, Objects);
  return !Objects.empty() && all_of(Objects, isCoverageObject);
}

bool isCoverage(const Instruction &I) {
  return I.hasMetadata(LLVMContext::MD_nosanitize) && I.hasMetadata(CoverageTag);
}

static bool computesForCoverage(const Instruction &I) {
  if (isa<IntToPtrInst>(I) && isCoverageObject(&I))
    return true;
  return isa<CastInst, BinaryOperator, ICmpInst, GetElementPtrInst>(I) && !I.use_empty() &&
         all_of(I.users(), [](const User *U) { return isCoverage(*cast<Instruction>(U)); });
}

/// Whether the comparison is that of a field check, which is older than the coverage.
static bool servesOnlyChecks(const Instruction &I) {
  return I.getType()->isIntegerTy(1) && !I.use_empty() && all_of(I.users(), [](const User *U) {
           if (auto *Call = dyn_cast<CallInst>(U))
             return hasNameFrom(*Call->getCalledOperand(), {"palloc."});
           return isa<BinaryOperator, SelectInst>(U) && servesOnlyChecks(*cast<Instruction>(U));
         });
}

bool CoverageHooks::takeOut(CallInst &Call, Instruction &Traced) {
  Hook Taken{{Call.getFunctionType(), Call.getCalledOperand()}, Call.getAttributes(), {}};
  for (Value *Passed : Call.args()) {
    Argument Next{nullptr, 0, Instruction::BitCast};
    auto *Cast = dyn_cast<CastInst>(Passed);
    if (Cast && !is_contained(Traced.operands(), Passed)) {
      Next.Cast = Cast->getOpcode();
      Passed = Cast->getOperand(0);
    }
    const Use *Found = find(Traced.operands(), Passed);
    if (Found != Traced.op_end())
      Next.Operand = Found->getOperandNo();
    else if (!Cast && (isa<ConstantInt>(Passed) || isCoverageVariable(*Passed)))
      Next.Fixed = cast<Constant>(Passed);
    else
      return false;
    Taken.Arguments.push_back(Next);
  }
  if (!Call.use_empty() || all_of(Taken.Arguments, [](Argument &A) { return A.Fixed; }))
    return false;
  if (servesOnlyChecks(Traced))
    return true;
  if (!Traced.hasMetadata(TracedTag)) {
    Constant *Index = ConstantInt::get(Type::getInt64Ty(M.getContext()), Groups.size());
    Traced.setMetadata(TracedTag, MDNode::get(M.getContext(), ConstantAsMetadata::get(Index)));
    Groups.emplace_back();
  }
  Groups.back().push_back(std::move(Taken));
  return true;
}

/// Goes backwards, since a hook stands right before what it traces, and after its own casts.
void CoverageHooks::setAside(BasicBlock &Block) {
  Instruction *Traced = nullptr;
  SmallPtrSet<Value *, 4> Released;
  for (Instruction &I : make_early_inc_range(reverse(Block))) {
    bool IsHook = isHookCall(I);
    if (IsHook && Traced && !isa<CallBase>(Traced) && takeOut(cast<CallInst>(I), *Traced)) {
      Released.insert(I.op_begin(), I.op_end());
      I.eraseFromParent();
    } else if (isa<CastInst>(I) && I.use_empty() && Released.contains(&I)) {
      I.eraseFromParent();
    } else if (IsHook || accessesCoverage(I) || computesForCoverage(I)) {
      hideFromSanitizers(&I);
      I.setMetadata(CoverageTag, MDNode::get(M.getContext(), {}));
    } else {
      Traced = &I;
    }
  }
}

CoverageHooks::CoverageHooks(Module &M) : M(M) {
  if (any_of(M.globals(), isCoverageVariable) || any_of(M, isHookFunction))
    for (Function &F : M)
      for (BasicBlock &Block : F)
        setAside(Block);
}

void CoverageHooks::restore() {
  if (Groups.empty())
    return;
  unsigned Kind = M.getContext().getMDKindID(TracedTag);
  for (Function &F : M)
    for (Instruction &I : instructions(F)) {
      MDNode *Tag = I.getMetadata(Kind);
      if (!Tag)
        continue;
      I.setMetadata(Kind, nullptr);
      IRBuilder<> B(&I);
      if (!I.getDebugLoc() && F.getSubprogram())
        B.SetCurrentDebugLocation(DILocation::get(M.getContext(), 0, 0, F.getSubprogram()));
      uint64_t Index = mdconst::extract<ConstantInt>(Tag->getOperand(0))->getZExtValue();
      for (Hook &Taken : reverse(Groups[Index])) {
        SmallVector<Value *> Values;
        for (auto [A, Wanted] : zip(Taken.Arguments, Taken.Callee.getFunctionType()->params()))
          Values.push_back(A.Fixed ? A.Fixed
                                   : B.CreateCast(A.Cast, I.getOperand(A.Operand), Wanted));
        B.CreateCall(Taken.Callee, Values)->setAttributes(Taken.Attributes);
      }
    }
}

bool isInCoverageTable(const User &U) {
  if (isa<GlobalValue>(U))
    return isCoverageVariable(U);
  return isa<Constant>(U) &&
         all_of(U.users(), [](const User *Next) { return isInCoverageTable(*Next); });
}

unsigned sizeWithoutCoverage(const Function &F) {
  // An edge that is counted gets a block of its own, and so a branch.
  auto IsAdded = [](const Instruction &I) {
    return isCoverage(I) || (isa<BranchInst>(I) && I.getPrevNode() && isCoverage(*I.getPrevNode()));
  };
  return F.getInstructionCount() - count_if(instructions(F), IsAdded);
}

SmallVector<GlobalVariable *> discardableCounters(Function &F) {
  Comdat *Group = F.getComdat();
  if (!Group || Group->getSelectionKind() == Comdat::NoDeduplicate)
    return {};
  SmallVector<GlobalVariable *> Counters;
  for (GlobalObject *Member : Group->getUsers())
    if (isCoverageVariable(*Member) && Member->hasLocalLinkage() &&
        !cast<GlobalVariable>(Member)->isConstant())
      Counters.push_back(cast<GlobalVariable>(Member));
  llvm::sort(Counters, [](Value *A, Value *B) { return A->getName() < B->getName(); });
  return Counters;
}

void mapDiscardableCounters(Function &F, ValueToValueMapTy &CopyOf) {
  for (GlobalVariable *Old : discardableCounters(F)) {
    auto *Spare = new GlobalVariable(*F.getParent(), Old->getValueType(), /*isConstant=*/false,
                                     GlobalValue::PrivateLinkage,
                                     Constant::getNullValue(Old->getValueType()), "__sancov_spare");
    Spare->setAlignment(Old->getAlign());
    CopyOf[Old] = Spare;
  }
}

} // namespace palloc
