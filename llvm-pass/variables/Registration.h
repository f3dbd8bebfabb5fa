// Decides which variables the runtime has to know.
#ifndef PALLOC_PASS_REGISTRATION_H
#define PALLOC_PASS_REGISTRATION_H

#include "llvm/ADT/DenseMap.h"
#include "llvm/Analysis/TargetLibraryInfo.h"

namespace palloc {

/// Use it once every function has its final marks, and before any has lost them.
class LookupAnalysis {
public:
  explicit LookupAnalysis(const llvm::TargetLibraryInfo &Library) : Library(Library) {}

  /// Whether some check may have only an address to go by, and ask the runtime for the variable.
  bool mayBeLookedUp(llvm::Value *Variable);
  /// The same for one use of its address.
  bool leadsToLookup(llvm::Use &U, llvm::Value *Variable);

private:
  using Worklist = llvm::SmallVectorImpl<llvm::Value *>;
  bool anyIsLookedUp(Worklist &Follow, llvm::Value *Variable);
  bool useIsLookup(llvm::Use &U, llvm::Value *Variable, Worklist &Follow) const;
  bool argumentIsLookup(llvm::CallBase &Call, llvm::Use &U, Worklist &Follow) const;

  const llvm::TargetLibraryInfo &Library;
  /// Parameters that are known to lead to no lookup.
  llvm::DenseSet<llvm::Value *> Harmless;
};

} // namespace palloc

#endif
