// Registers stack variables with the runtime.
#ifndef PALLOC_PASS_STACK_H
#define PALLOC_PASS_STACK_H

#include "support/Descriptors.h"
#include "support/Runtime.h"
#include "variables/Lifetimes.h"
#include "variables/Padding.h"
#include "variables/Registration.h"

#include "llvm/Analysis/BlockFrequencyInfo.h"

namespace palloc {

/// The allocas and by-value parameters of one function that the runtime has to know.
class StackVariables {
public:
  StackVariables(llvm::Function &F, LookupAnalysis &Lookups, const Lifetimes &Times);

  /// Leaves them all unregistered, as the function is hot.
  void skip();

  /// Adds the calls that register them, and the stores that end them. True if it adds blocks.
  bool addRegistration(const llvm::BlockFrequencyInfo *Frequencies, Runtime &RT,
                       Descriptors &Names);

  /// Moves each into a padded alloca. Do this last, since it hides their sizes.
  void pad(bool AsAddressSanitizer);

private:
  llvm::Function &F;
  const Lifetimes &Times;
  llvm::SmallVector<StackVariable, 0> Variables;
  /// Locals that hold end words and addresses, to promote.
  llvm::SmallVector<llvm::AllocaInst *> Holders;
  llvm::AllocaInst *SpareEndWord = nullptr;

  class Registrar;
};

} // namespace palloc

#endif
