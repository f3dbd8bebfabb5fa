// Stands in for AddressSanitizer when the front end has been given -fsanitize=address.
#ifndef PALLOC_PASS_STANDIN_H
#define PALLOC_PASS_STANDIN_H

#include "llvm/IR/Module.h"

namespace palloc {

/// Clang will run LLVM's own pass after ours. That pass leaves functions without its attribute
/// alone, and this turns off the rest of its work. Call it before the pipeline is built.
void disarmAddressSanitizer();

/// Tells the runtime that the program expects AddressSanitizer's defaults and report names.
void announceStandIn(llvm::Module &M);

} // namespace palloc

#endif
