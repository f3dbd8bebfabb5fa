// Makes our inline assembly fit into a file in either x86 syntax.
#include "support/AssemblySyntax.h"

#include "support/Compat.h"

#include "llvm/MC/MCAsmInfo.h"
#include "llvm/MC/MCRegisterInfo.h"
#include "llvm/MC/MCTargetOptions.h"
#include "llvm/MC/TargetRegistry.h"

using namespace llvm;

namespace palloc {

static bool outputIsInIntelSyntax() {
  const TargetName Name("x86_64-linux-gnu");
  std::string Unused;
  const Target *X86 = TargetRegistry::lookupTarget(Name, Unused);
  std::unique_ptr<MCRegisterInfo> Registers(X86 ? X86->createMCRegInfo(Name) : nullptr);
  MCTargetOptions Defaults;
  std::unique_ptr<MCAsmInfo> Info(Registers ? X86->createMCAsmInfo(*Registers, Name, Defaults)
                                            : nullptr);
  return Info && Info->getAssemblerDialect() != 0;
}

std::string inAttSyntax(const std::string &Code) {
  static const bool Intel = outputIsInIntelSyntax();
  return Intel ? ".att_syntax\n\t" + Code + "\n\t.intel_syntax noprefix" : Code;
}

} // namespace palloc
