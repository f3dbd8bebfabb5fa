// The constant data that lets a report name a stack or global variable.
#include "support/Descriptors.h"

#include "support/Compat.h"
#include "support/Tags.h"

#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/IntrinsicInst.h"

#include "checks/abi.h"

using namespace llvm;

namespace palloc {
namespace {
struct Naming {
  std::string Name, Place;
};
} // namespace

static const DILocalVariable *debugVariable(Value *Variable) {
  SmallVector<const DILocalVariable *> Found;
  forEachDebugUser(Variable, [&](auto *User) {
    // A dbg.value of the address describes some pointer to the variable.
    if (User->isAddressOfVariable() || !is_contained(User->location_ops(), Variable))
      Found.push_back(User->getVariable());
  });
  return Found.empty() ? nullptr : Found.front();
}

/// A function's name without its scope, template arguments and parameters, which can be very long.
static std::string plainName(const Function &F) {
  std::string Name = F.getName().str();
  ItaniumPartialDemangler Demangler;
  if (Demangler.partialDemangle(Name.c_str()))
    return Name;
  if (char *Base = Demangler.getFunctionBaseName(nullptr, nullptr)) {
    Name = Base;
    std::free(Base);
  }
  return Name;
}

static Naming nameLocal(Value *Variable, const Function &F) {
  if (const DILocalVariable *Debug = debugVariable(Variable))
    return {Debug->getName().str(),
            Debug->getScope()->getSubprogram()->getName().split('<').first.str()};
  // The optimiser adds suffixes such as ".i" and ".addr". Clang's temporaries end in ".tmp".
  StringRef Name = Variable->getName();
  return {Name.contains(".tmp") ? "" : Name.split('.').first.str(), plainName(F)};
}

static Naming nameGlobal(const GlobalVariable &G) {
  std::string File = G.getParent()->getSourceFileName();
  if (StringRef Name = G.getName(); Name.consume_front(".str"))
    return {"<string literal>", File};
  SmallVector<DIGlobalVariableExpression *, 1> Debug;
  G.getDebugInfo(Debug);
  if (Debug.empty())
    return {demangle(G.getName().str()), File};
  const DIGlobalVariable *Variable = Debug.front()->getVariable();
  return {Variable->getName().str(),
          (Variable->getFilename() + ":" + Twine(Variable->getLine())).str()};
}

/// AddressSanitizer sorts a frame by alignment, and otherwise keeps the order.
static bool isLaidOutBelow(const AllocaInst &A, const AllocaInst &B) {
  const Align Least(16);
  Align OfA = std::max(A.getAlign(), Least), OfB = std::max(B.getAlign(), Least);
  return OfA != OfB ? OfA > OfB : A.getParent() == B.getParent() && A.comesBefore(&B);
}

void Descriptors::addToFrame(const AllocaInst &Local) {
  const AllocaInst *&Known = Lowest[Local.getFunction()];
  if (!Local.isStaticAlloca())
    return;
  InFrame.insert(&Local);
  if (!Known || isLaidOutBelow(Local, *Known))
    Known = &Local;
}

uint64_t Descriptors::flagsOf(const Value *Variable) const {
  if (isa<GlobalVariable>(Variable))
    return PALLOC_VARIABLE_IS_GLOBAL;
  const auto *Local = dyn_cast<AllocaInst>(Variable);
  const AllocaInst *Other = Local ? Lowest.lookup(Local->getFunction()) : nullptr;
  // By now the block is being changed, so each comparison would number its instructions anew.
  bool Follows =
      Other && (InFrame.contains(Local) ? Other != Local : isLaidOutBelow(*Other, *Local));
  return Follows ? PALLOC_VARIABLE_FOLLOWS : 0;
}

Constant *Descriptors::describe(Value *Variable, uint64_t Size) {
  auto *Global = dyn_cast<GlobalVariable>(Variable);
  auto *Local = dyn_cast<AllocaInst>(Variable);
  Naming Text = Global ? nameGlobal(*Global)
                       : nameLocal(Variable, Local ? *Local->getFunction()
                                                   : *cast<Argument>(Variable)->getParent());
  Type *Word = Type::getInt64Ty(M.getContext());
  Constant *Contents = ConstantStruct::getAnon(
      {ConstantInt::get(Word, Size), ConstantInt::get(Word, flagsOf(Variable)),
       ConstantDataArray::getString(M.getContext(), Text.Name + '\0' + Text.Place)});
  GlobalVariable *&Descriptor = ByContents[Contents];
  if (!Descriptor) {
    Descriptor = new GlobalVariable(M, Contents->getType(), /*isConstant=*/true,
                                    GlobalValue::PrivateLinkage, Contents, "palloc.variable");
    Descriptor->setAlignment(Align(PALLOC_HOW_MASK + 1));
    Descriptor->addAttribute(DoneTag);
  }
  return Descriptor;
}

} // namespace palloc
