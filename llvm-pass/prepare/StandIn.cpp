// Stands in for AddressSanitizer when the front end has been given -fsanitize=address.
#include "prepare/StandIn.h"

#include "support/Options.h"
#include "support/Tags.h"

#include "llvm/IR/Constants.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;

namespace palloc {

void disarmAddressSanitizer() {
  setOptionOfLLVM("asan-globals", "0");
  setOptionOfLLVM("asan-constructor-kind", "none");
  setOptionOfLLVM("asan-destructor-kind", "none");
}

PreservedAnalyses HideAttributePass::run(Module &M, ModuleAnalysisManager &) const {
  constexpr StringLiteral HiddenTag = "palloc-checked";
  for (Function &F : M)
    if (Hides && F.hasFnAttribute(PendingTag) && F.hasFnAttribute(Attribute::SanitizeAddress)) {
      F.removeFnAttr(Attribute::SanitizeAddress);
      F.addFnAttr(HiddenTag);
    } else if (!Hides && F.hasFnAttribute(HiddenTag)) {
      F.removeFnAttr(HiddenTag);
      F.addFnAttr(Attribute::SanitizeAddress);
    }
  return PreservedAnalyses::all();
}

void announceStandIn(Module &M) {
  constexpr StringLiteral Name = "__palloc_as_asan";
  if (M.getNamedValue(Name))
    return;
  Type *Byte = Type::getInt8Ty(M.getContext());
  auto *Flag = new GlobalVariable(M, Byte, /*isConstant=*/true, GlobalValue::WeakAnyLinkage,
                                  ConstantInt::get(Byte, 1), Name);
  Flag->addAttribute(DoneTag);
  appendToCompilerUsed(M, Flag);
}

} // namespace palloc
