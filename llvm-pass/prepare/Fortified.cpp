// Inlines the variadic wrappers of _FORTIFY_SOURCE.
#include "prepare/Fortified.h"

#include "mark/LibcTable.h"

#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

using namespace llvm;

namespace palloc {

/// For a call of vprintf or one of its kin, the row of the function that takes no va_list.
static std::optional<LibcRow> variadicSibling(const CallBase &Call) {
  std::optional<LibcRow> Row = rowOf(Call);
  if (!Row || none_of(Row->effects(), [&](const libc_effect &Effect) {
        return Effect.rule == LIBC_FORMAT && Effect.operands[0] == Call.arg_size();
      }))
    return std::nullopt;
  auto [Before, After] = Row->name().split('v');
  return rowNamed((Before + After).str());
}

/// Whether it is an overload of printf or its kin that calls only functions with such a sibling.
static bool isFortifiedPrinter(Function &F) {
  StringRef Name = F.getName();
  if (!F.isVarArg() || F.isDeclaration() || !F.isDiscardableIfUnused() ||
      !(Name.contains("printf") || Name.contains("syslog")) ||
      !(Name.contains("pass_object_size") || Name.contains("pass_dynamic_object_size")))
    return false;
  return all_of(instructions(F), [](Instruction &I) {
    if (auto *Intrinsic = dyn_cast<IntrinsicInst>(&I))
      return !isa<VACopyInst>(Intrinsic);
    if (auto *Call = dyn_cast<CallBase>(&I))
      return isa<CallInst>(Call) && variadicSibling(*Call).has_value();
    // Clang's va_arg reads the fields of the list.
    auto *GEP = dyn_cast<GetElementPtrInst>(&I);
    return !isa<VAArgInst>(I) && !(GEP && GEP->getSourceElementType()->isStructTy());
  });
}

/// A copy that leaves its va_list alone, and whose parameters go straight to its calls.
static Function *copyWithoutList(Function &Wrapper) {
  ValueToValueMapTy Map;
  Function *Copy = CloneFunction(&Wrapper, Map);
  SmallVector<AllocaInst *> Variables;
  for (Instruction &I : make_early_inc_range(instructions(*Copy))) {
    if (isa<VAStartInst, VAEndInst>(I))
      I.eraseFromParent();
    else if (auto *Variable = dyn_cast<AllocaInst>(&I); Variable && isAllocaPromotable(Variable))
      Variables.push_back(Variable);
  }
  DominatorTree Dominators(*Copy);
  PromoteMemToReg(Variables, Dominators);
  return Copy;
}

static void replaceListByArguments(CallBase &Call, const LibcRow &Sibling, ArrayRef<Value *> Extra,
                                   ArrayRef<AttributeSet> ExtraAttributes) {
  FunctionType *Type =
      FunctionType::get(Call.getType(), Call.getFunctionType()->params().drop_back(), true);
  SmallVector<Value *> Arguments(Call.arg_begin(), Call.arg_end() - 1);
  SmallVector<AttributeSet> Attributes(Arguments.size());
  append_range(Arguments, Extra);
  append_range(Attributes, ExtraAttributes);

  IRBuilder<> B(&Call);
  FunctionCallee Callee = Call.getModule()->getOrInsertFunction(Sibling.name(), Type);
  CallBase *New;
  if (auto *Invoke = dyn_cast<InvokeInst>(&Call))
    New = B.CreateInvoke(Callee, Invoke->getNormalDest(), Invoke->getUnwindDest(), Arguments);
  else
    New = B.CreateCall(Callee, Arguments);
  New->setAttributes(AttributeList::get(Call.getContext(), Call.getAttributes().getFnAttrs(),
                                        AttributeSet(), Attributes));
  Call.replaceAllUsesWith(New);
  Call.eraseFromParent();
}

static void inlinePrinter(CallBase &Call, Function &Wrapper, Function &Copy) {
  SmallVector<Value *> Extra(drop_begin(Call.args(), Wrapper.arg_size()));
  SmallVector<AttributeSet> Attributes;
  for (unsigned I = Wrapper.arg_size(); I < Call.arg_size(); ++I)
    Attributes.push_back(Call.getAttributes().getParamAttrs(I));
  Call.setCalledFunction(&Copy);
  InlineFunctionInfo Inlined;
  if (!InlineFunction(Call, Inlined).isSuccess()) {
    Call.setCalledFunction(&Wrapper);
    return;
  }
  for (CallBase *Inner : Inlined.InlinedCallSites)
    if (std::optional<LibcRow> Sibling = variadicSibling(*Inner))
      replaceListByArguments(*Inner, *Sibling, Extra, Attributes);
}

void inlineFortifiedPrinters(Module &M) {
  SmallVector<Function *> Wrappers;
  for (Function &F : M)
    if (isFortifiedPrinter(F))
      Wrappers.push_back(&F);
  for (Function *Wrapper : Wrappers) {
    Function *Copy = copyWithoutList(*Wrapper);
    for (Use &U : make_early_inc_range(Wrapper->uses()))
      if (auto *Call = dyn_cast<CallBase>(U.getUser());
          Call && Call->isCallee(&U) && Call->getCalledFunction() && !Call->isMustTailCall())
        inlinePrinter(*Call, *Wrapper, *Copy);
    Copy->eraseFromParent();
    if (Wrapper->use_empty() && Wrapper->hasLocalLinkage())
      Wrapper->eraseFromParent();
  }
}

} // namespace palloc
