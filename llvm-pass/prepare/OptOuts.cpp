// Finds the functions and globals whose source asks for no checks.
#include "prepare/OptOuts.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/Module.h"

using namespace llvm;

namespace palloc {

static void takeAnnotated(Module &M, SmallPtrSetImpl<const GlobalValue *> &Found) {
  GlobalVariable *List = M.getNamedGlobal("llvm.global.annotations");
  auto *Entries = List ? dyn_cast<ConstantArray>(List->getInitializer()) : nullptr;
  if (!Entries)
    return;
  SmallVector<Constant *> Others;
  SmallVector<GlobalValue *> Ours;
  for (Value *Operand : Entries->operands()) {
    auto *Entry = cast<Constant>(Operand);
    auto *Subject = dyn_cast<GlobalValue>(Entry->getOperand(0)->stripPointerCasts());
    StringRef Text;
    if (Subject && getConstantStringInfo(Entry->getOperand(1), Text) && Text == OptOutAnnotation)
      Ours.push_back(Subject);
    else
      Others.push_back(Entry);
  }
  if (Ours.empty())
    return;
  if (!Others.empty()) {
    auto *Type = ArrayType::get(Others.front()->getType(), Others.size());
    auto *Rest = new GlobalVariable(M, Type, /*isConstant=*/false, List->getLinkage(),
                                    ConstantArray::get(Type, Others));
    Rest->setSection(List->getSection());
    Rest->takeName(List);
  }
  List->eraseFromParent();
  for (GlobalValue *Subject : Ours) {
    Subject->removeDeadConstantUsers();
    Found.insert(Subject);
  }
}

SmallPtrSet<const GlobalValue *, 8> takeOptOuts(Module &M, bool FrontEndKnowsSanitizer) {
  SmallPtrSet<const GlobalValue *, 8> Found;
  takeAnnotated(M, Found);
  for (Function &F : M)
    if (F.hasFnAttribute(Attribute::DisableSanitizerInstrumentation) ||
        (FrontEndKnowsSanitizer && !F.hasFnAttribute(Attribute::SanitizeAddress)))
      Found.insert(&F);
  for (GlobalVariable &G : M.globals())
    if (FrontEndKnowsSanitizer && G.hasSanitizerMetadata() && G.getSanitizerMetadata().NoAddress)
      Found.insert(&G);
  return Found;
}

} // namespace palloc
