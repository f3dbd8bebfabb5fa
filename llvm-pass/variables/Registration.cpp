// Decides which variables the runtime has to know.
#include "variables/Registration.h"

#include "mark/Roots.h"
#include "reduce/Extents.h"
#include "support/Coverage.h"
#include "support/Mark.h"
#include "support/Tags.h"

#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

bool LookupAnalysis::argumentIsLookup(CallBase &Call, Use &U, Worklist &Follow) const {
  if (!Call.isArgOperand(&U))
    return true;
  if (isa<IntrinsicInst>(Call)) {
    if (Call.getType()->isPointerTy())
      Follow.push_back(&Call);
    return false;
  }
  unsigned Position = Call.getArgOperandNo(&U);
  Function *Callee = Call.getCalledFunction();
  if (Call.isByValArgument(Position) || isFieldFailure(Call) || isCoverage(Call) ||
      Call.getAttributes().hasParamAttr(Position, NoRootTag))
    return false;
  if (!Callee || Position >= Callee->arg_size())
    return true;
  // libc has no checks inside. Ours come before the call, and are uses of their own.
  LibFunc Which;
  if (Callee->isDeclarationForLinker())
    return !Library.getLibFunc(*Callee, Which) || !Call.doesNotCapture(Position);
  if (Callee->isInterposable())
    return true;
  Follow.push_back(Callee->getArg(Position));
  return false;
}

/// Whether this is the store of a libc argument's value. Its root is stored too, if it matters.
static bool isCheckedArgument(StoreInst &Store) {
  auto *Array = dyn_cast<AllocaInst>(stripArithmetic(Store.getPointerOperand()));
  return Array && Array->hasMetadata(LLVMContext::MD_nosanitize) &&
         Store.hasMetadata(LLVMContext::MD_nosanitize);
}

bool LookupAnalysis::useIsLookup(Use &U, Value *Variable, Worklist &Follow) const {
  User *By = U.getUser();
  if (auto *M = dyn_cast<Mark>(By)) {
    bool SizeIsKnown = M->root() == Variable &&
                       knownVariable(Variable, M->getModule()->getDataLayout()).has_value();
    return M->root() == U.get() && (!SizeIsKnown || M->kind() == Mark::Escape);
  }
  if (isa<GEPOperator, BitCastOperator, FreezeInst, PHINode, SelectInst>(By)) {
    Follow.push_back(By);
    return false;
  }
  if (auto *Store = dyn_cast<StoreInst>(By))
    return Store->getValueOperand() == U.get() && !isCheckedArgument(*Store);
  if (isa<AtomicRMWInst, AtomicCmpXchgInst>(By))
    return U.getOperandNo() != 0;
  if (isa<PtrToIntOperator>(By))
    return !all_of(By->users(), [&](User *Next) {
      return isa<ICmpInst>(Next) ||
             (isa<SubOperator>(Next) && all_of(Next->operands(), [](Value *Operand) {
                return isa<PtrToIntOperator>(Operand);
              }));
    });
  if (auto *Call = dyn_cast<CallBase>(By))
    return argumentIsLookup(*Call, U, Follow);
  return !isa<LoadInst, ICmpInst>(By);
}

bool LookupAnalysis::mayBeLookedUp(Value *Variable) {
  SmallVector<Value *> Follow = {Variable};
  return anyIsLookedUp(Follow, Variable);
}

bool LookupAnalysis::leadsToLookup(Use &U, Value *Variable) {
  SmallVector<Value *> Follow;
  return useIsLookup(U, Variable, Follow) || anyIsLookedUp(Follow, Variable);
}

bool LookupAnalysis::anyIsLookedUp(Worklist &Follow, Value *Variable) {
  SmallPtrSet<Value *, 16> Seen;
  while (!Follow.empty()) {
    Value *V = Follow.pop_back_val();
    if (Harmless.contains(V) || !Seen.insert(V).second)
      continue;
    for (Use &U : V->uses())
      if (useIsLookup(U, Variable, Follow))
        return true;
  }
  for (Value *V : Seen)
    if (V != Variable && isa<Argument>(V))
      Harmless.insert(V);
  return false;
}

} // namespace palloc
