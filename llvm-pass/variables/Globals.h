// Registers global variables with the runtime, where they are.
#ifndef PALLOC_PASS_GLOBALS_H
#define PALLOC_PASS_GLOBALS_H

#include "support/Descriptors.h"
#include "support/Runtime.h"
#include "variables/Registration.h"

namespace palloc {

/// The globals of one module that the runtime has to know.
class GlobalVariables {
public:
  GlobalVariables(llvm::Module &M, LookupAnalysis &Lookups);

  /// Pads them, and adds the module's constructors and destructor. Do this last, since it hides
  /// their sizes.
  void padAndRegister(Runtime &RT, Descriptors &Names);

private:
  void permitInitialPointers(Runtime &RT);

  llvm::Module &M;
  llvm::SmallVector<llvm::GlobalVariable *> Variables;
};

} // namespace palloc

#endif
