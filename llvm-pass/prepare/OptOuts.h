// Finds the functions and globals whose source asks for no checks.
#ifndef PALLOC_PASS_OPTOUTS_H
#define PALLOC_PASS_OPTOUTS_H

#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/ADT/StringRef.h"

namespace llvm {
class GlobalValue;
class Module;
} // namespace llvm

namespace palloc {

/// What the front-end plugin makes of no_sanitize("address").
constexpr llvm::StringLiteral OptOutAnnotation = "palloc.unchecked";

/// Removes those annotations, which would keep their functions from being deleted. A front end that
/// knows of AddressSanitizer has applied its attributes and ignore lists in its own way.
llvm::SmallPtrSet<const llvm::GlobalValue *, 8> takeOptOuts(llvm::Module &M,
                                                            bool FrontEndKnowsSanitizer);

} // namespace palloc

#endif
