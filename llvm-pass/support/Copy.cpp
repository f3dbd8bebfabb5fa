// Copies a function, for some of its callers to use in its place.
#include "support/Copy.h"

#include "support/Coverage.h"

#include "llvm/IR/Constants.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/Support/Regex.h"
#include "llvm/Transforms/Utils/Cloning.h"

using namespace llvm;

namespace palloc {

/// A label that is a number may come twice, and one with %= in it is new in each copy.
static bool definesName(const InlineAsm &Assembly) {
  static const Regex Label("(^|[\n;]|\\*/)([ \t]*[0-9]+:)*[ \t]*[A-Za-z_.$\"][^ \t\n;:%]*[ \t]*:");
  // A symbol that is assigned twice does assemble, but names a place in the last copy alone. An
  // entry in another section would come once for each copy.
  static const Regex Directive("(^|[\n;:])[ \t]*(\\.(macro|include|l?comm|set|equ|equiv|eqv|"
                               "(push)?section)[ \t]|[A-Z_.][A-Z0-9_.]*[ \t]*=)",
                               Regex::IgnoreCase);
  constexpr std::string_view Unique = "${:uid}";
  std::string Text(Assembly.getAsmString());
  for (size_t At; (At = Text.find(Unique)) != std::string::npos;)
    Text.replace(At, Unique.size(), "%");
  return Label.match(Text) || Directive.match(Text);
}

/// A macro may define anything.
static bool mayUseMacro(const InlineAsm &Assembly, const Module &M) {
  StringRef Outside = M.getModuleInlineAsm();
  return !Assembly.getAsmString().empty() &&
         (Outside.contains_insensitive(".macro") || Outside.contains_insensitive(".include"));
}

bool canRepeat(const Instruction &I) {
  auto *Call = dyn_cast<CallBase>(&I);
  if (!Call)
    return true;
  auto *Assembly = dyn_cast<InlineAsm>(Call->getCalledOperand());
  return !Call->cannotDuplicate() &&
         !(Assembly && (definesName(*Assembly) || mayUseMacro(*Assembly, *I.getModule())));
}

static bool preventsCopy(const Instruction &I, CopyKind Kind) {
  return !canRepeat(I) || (Kind == CopyKind::MoreParameters && isa<CallBase>(I) &&
                           cast<CallBase>(I).isMustTailCall());
}

static bool isJumpTarget(const BasicBlock &Block) {
  return Block.hasAddressTaken() && !isInCoverageTable(*BlockAddress::lookup(&Block));
}

bool canCopy(const Function &F, CopyKind Kind) {
  return !F.isDeclaration() && !F.isInterposable() && !F.hasFnAttribute(Attribute::Naked) &&
         !F.isPresplitCoroutine() && !(Kind == CopyKind::MoreParameters && F.isVarArg()) &&
         none_of(F, isJumpTarget) &&
         none_of(instructions(F), [&](const Instruction &I) { return preventsCopy(I, Kind); });
}

Function *privateCopy(Function &F, StringRef Suffix) {
  ValueToValueMapTy CopyOf;
  mapDiscardableCounters(F, CopyOf);
  Function *Copy = CloneFunction(&F, CopyOf);
  Copy->setName(F.getName() + Suffix);
  Copy->setLinkage(GlobalValue::InternalLinkage);
  Copy->setComdat(nullptr);
  return Copy;
}

Function *privateCopy(Function &F, StringRef Suffix, ArrayRef<Type *> Parameters) {
  Function *Copy =
      Function::Create(FunctionType::get(F.getReturnType(), Parameters, false),
                       GlobalValue::ExternalLinkage, F.getName() + Suffix, F.getParent());
  ValueToValueMapTy CopyOf;
  mapDiscardableCounters(F, CopyOf);
  for (Argument &Parameter : F.args()) {
    CopyOf[&Parameter] = Copy->getArg(Parameter.getArgNo());
    Copy->getArg(Parameter.getArgNo())->setName(Parameter.getName());
  }
  SmallVector<ReturnInst *> Returns;
  CloneFunctionInto(Copy, &F, CopyOf, CloneFunctionChangeType::LocalChangesOnly, Returns);
  Copy->setLinkage(GlobalValue::InternalLinkage);
  return Copy;
}

} // namespace palloc
