// Registers stack variables with the runtime, where they are.
#ifndef PALLOC_PASS_STACK_H
#define PALLOC_PASS_STACK_H

#include "support/Descriptors.h"
#include "support/Runtime.h"
#include "variables/Registration.h"

#include "llvm/Analysis/BlockFrequencyInfo.h"

namespace palloc {

/// The allocas and by-value parameters of one function that the runtime has to know.
class StackVariables {
public:
  StackVariables(llvm::Function &F, LookupAnalysis &Lookups);

  /// Adds the calls that register and unregister them. Adds no blocks.
  void addRegistration(const llvm::BlockFrequencyInfo *Frequencies, Runtime &RT,
                       Descriptors &Names);

  /// Moves each into a padded alloca. Do this last, since it hides their sizes.
  void pad();

private:
  void registerScoped(llvm::AllocaInst &Variable, llvm::Value *Size, llvm::Constant *Descriptor,
                      Runtime &RT);
  void unregisterDynamic(Runtime &RT);

  llvm::Function &F;
  llvm::SmallVector<llvm::Value *> Variables;
  llvm::SmallVector<llvm::Instruction *> Exits;
  /// Locals that hold end words, to promote.
  llvm::SmallVector<llvm::AllocaInst *> Holders;
  llvm::AllocaInst *SpareEndWord = nullptr;
};

} // namespace palloc

#endif
