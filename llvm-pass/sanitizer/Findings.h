// The findings that only -fsanitize=address asks for: what the rest of the plugin calls.
#ifndef PALLOC_PASS_FINDINGS_H
#define PALLOC_PASS_FINDINGS_H

#include "llvm/IR/Module.h"
#include "llvm/Support/CommandLine.h"

namespace palloc {

class IgnoreList;
class Runtime;

/// The value of one of the flags of LLVM's own pass, which -mllvm sets.
inline bool isAsanFlagSet(const llvm::Twine &Name, bool Default) {
  llvm::cl::Option *Flag = llvm::cl::getRegisteredOptions().lookup(Name.str());
  return Flag && Flag->getNumOccurrences() ? static_cast<llvm::cl::opt<bool> *>(Flag)->getValue()
                                           : Default;
}

/// Before the optimiser: checks the pointers that the source orders or subtracts, if
/// AddressSanitizer's options ask for that.
void addPairChecks(llvm::Module &M);

/// Before the optimiser: tags the globals that have a dynamic initialiser here, or may elsewhere.
void tagLateGlobals(llvm::Module &M, const IgnoreList &Ignored);

/// Before variables are registered: tells the runtime of those that are defined here, and of each
/// constructor's start and end.
void announceInitialisers(llvm::Module &M, Runtime &RT);

/// After the other checks, which go by size alone if an access names its global: adds one that is
/// made only while an initialiser runs. Removes the tags.
void guardLateGlobals(llvm::Module &M, Runtime &RT);

/// Before globals are padded: tells the runtime of those that another module might define too.
void announceDefinitions(llvm::Module &M, Runtime &RT);

} // namespace palloc

#endif
