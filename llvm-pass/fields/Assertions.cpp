// Makes the failed assertions of libstdc++ and libc++ end in a report.
#include "fields/Fields.h"
#include "support/Runtime.h"
#include "support/Tags.h"

#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

/// The members whose assertions are about a container's size.
static const StringRef SizedMembers[] = {
    "operator[]", "front", "back", "top",     "pop",           "pop_back",
    "pop_front",  "first", "last", "subspan", "remove_prefix", "remove_suffix"};

static bool mayBeAssertionHandler(const Function &F) {
  return F.getIntrinsicID() == Intrinsic::trap || F.getName().contains("__glibcxx_assert_fail") ||
         F.getName().contains("__replacement_assert") ||
         F.getName().contains("__libcpp_verbose_abort");
}

/// What was asserted, which a trap does not say. Nothing if libc++ aborts for another reason.
static std::optional<StringRef> assertedText(const CallBase &Call) {
  StringRef Text;
  bool IsAssertion = !Call.getCalledFunction()->getName().contains("verbose_abort");
  for (Value *Argument : Call.args())
    if (Argument->getType()->isPointerTy() && getConstantStringInfo(Argument, Text))
      IsAssertion |= Text.contains("assertion");
  return IsAssertion ? std::optional(Text.trim()) : std::nullopt;
}

/// Drops template arguments and ABI tags, which make up most of a library function's name.
static std::string shortened(char *Demangled) {
  std::string Name;
  unsigned Depth = 0;
  for (char C : StringRef(Demangled ? Demangled : "")) {
    Depth += C == '<';
    if (!Depth)
      Name += C;
    Depth -= C == '>' && Depth;
  }
  std::free(Demangled);
  return StringRef(Name).split("[abi:").first.str();
}

static void redirectAssertion(CallBase &Call, Runtime &RT) {
  std::string Mangled = Call.getFunction()->getName().str();
  std::optional<StringRef> Text = assertedText(Call);
  ItaniumPartialDemangler Demangler;
  if (!Text || Demangler.partialDemangle(Mangled.c_str()))
    return;
  std::string Scope = shortened(Demangler.getFunctionDeclContextName(nullptr, nullptr));
  std::string Member = shortened(Demangler.getFunctionBaseName(nullptr, nullptr));
  if (StringRef(Scope).split("::").first != "std")
    return;
  IRBuilder<> B(&Call);
  // With debug information, a trap's message is the name of a made-up frame.
  if (const DILocation *Place = Call.getDebugLoc(); Place && Place->getInlinedAt()) {
    Text = Place->getScope()->getSubprogram()->getName().rsplit('$').second;
    B.SetCurrentDebugLocation(Place->getInlinedAt());
  }
  auto String = [&](StringRef Contents) {
    GlobalVariable *Global = B.CreateGlobalString(Contents, "palloc.assertion");
    Global->addAttribute(DoneTag);
    return Global;
  };
  CallInst *Report = RT.call(B, "__palloc_assertion_failed", B.getVoidTy(),
                             {String(Scope + "::" + Member), String(*Text),
                              B.getInt64(is_contained(SizedMembers, Member))});
  Report->addFnAttr(Attribute::Cold);
  Report->setDoesNotReturn();
}

void redirectAssertions(Module &M, const Options &Opts) {
  SmallVector<CallBase *> Calls;
  for (Function &F : M)
    if (mayBeAssertionHandler(F))
      for (User *By : F.users())
        if (auto *Call = dyn_cast<CallBase>(By); Call && Call->getCalledFunction() == &F &&
                                                 Call->getFunction()->hasFnAttribute(PendingTag))
          Calls.push_back(Call);
  Runtime RT(M, Opts);
  for (CallBase *Call : Calls)
    redirectAssertion(*Call, RT);
}

} // namespace palloc
