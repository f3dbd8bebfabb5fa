// Lets the runtime find a global that two modules define.
#include "sanitizer/Findings.h"
#include "sanitizer/ModuleTable.h"

#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/DebugInfoMetadata.h"

using namespace llvm;

namespace palloc {

/// AddressSanitizer's, which the version scripts and export tests of its users allow for.
static constexpr StringLiteral IndicatorPrefix = "__odr_asan_gen_";

/// A weak, common or inline variable is meant to be defined many times. Names that start with two
/// underscores are the toolchain's.
static bool mustBeDefinedOnce(const GlobalVariable &G) {
  return !G.isDeclaration() && G.hasExternalLinkage() && !G.hasHiddenVisibility() &&
         !G.hasComdat() && !G.isThreadLocal() && !G.hasSection() && !G.hasAttribute(DoneTag) &&
         G.getAddressSpace() == 0 && G.getName().take_front(2) != "__";
}

static std::string placeOfDefinition(const GlobalVariable &G) {
  SmallVector<DIGlobalVariableExpression *, 1> Debug;
  G.getDebugInfo(Debug);
  if (Debug.empty())
    return G.getParent()->getSourceFileName();
  const DIGlobalVariable *Variable = Debug.front()->getVariable();
  return (Variable->getFilename() + ":" + Twine(Variable->getLine())).str();
}

/// A palloc_definition.
static Constant *describeDefinition(GlobalVariable &G) {
  Module &M = *G.getParent();
  StringRef Name = GlobalValue::dropLLVMManglingEscape(G.getName());
  auto *Pointer = PointerType::getUnqual(M.getContext());
  auto *Indicator = new GlobalVariable(M, Pointer, /*isConstant=*/false, G.getLinkage(),
                                       Constant::getNullValue(Pointer), IndicatorPrefix + Name);
  Indicator->setVisibility(G.getVisibility());
  Indicator->setDSOLocal(G.isDSOLocal());
  Indicator->addAttribute(DoneTag);

  Constant *Words = ConstantDataArray::getString(M.getContext(), demangle(Name.str()) + '\0' +
                                                                     placeOfDefinition(G));
  auto *Text = new GlobalVariable(M, Words->getType(), /*isConstant=*/true,
                                  GlobalValue::PrivateLinkage, Words, "palloc.definition");
  Text->setAlignment(Align(1));
  Text->addAttribute(DoneTag);
  uint64_t Size = M.getDataLayout().getTypeAllocSize(G.getValueType());
  return ConstantStruct::getAnon(
      {Indicator, ConstantInt::get(Type::getInt64Ty(M.getContext()), Size), Text});
}

void announceDefinitions(Module &M, Runtime &RT) {
  if (!isAsanFlagSet("asan-use-odr-indicator", true))
    return;
  SmallVector<Constant *> Rows;
  for (GlobalVariable *G : SmallVector<GlobalVariable *>(make_pointer_range(M.globals())))
    if (mustBeDefinedOnce(*G))
      Rows.push_back(describeDefinition(*G));
  if (!Rows.empty())
    registerTable(M, RT, "definitions", Rows);
}

} // namespace palloc
