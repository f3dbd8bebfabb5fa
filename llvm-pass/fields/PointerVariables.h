// The variables in which a function keeps pointers, with the loads and stores of each.
#ifndef PALLOC_PASS_POINTERVARIABLES_H
#define PALLOC_PASS_POINTERVARIABLES_H

#include "llvm/IR/Instructions.h"

#include <map>

namespace palloc {

/// A local or a global that holds a pointer, or such a part of one at a constant offset.
struct PointerVariable {
  llvm::SmallVector<llvm::LoadInst *> Loads;
  llvm::SmallVector<llvm::StoreInst *> Stores;
  /// Only those stores can change it. Otherwise bounds hold for as long as it keeps the same value.
  bool IsPrivate = false;

  /// Stands for what the variable holds. It must have a store.
  llvm::Value *key() const { return Stores.front(); }
};

class PointerVariables {
public:
  explicit PointerVariables(llvm::Function &F);

  /// The variable that a load or store is of, or null.
  const PointerVariable *of(const llvm::Value *Access) const { return ByAccess.lookup(Access); }

private:
  std::map<std::pair<const llvm::Value *, int64_t>, PointerVariable> ByPlace;
  llvm::DenseMap<const llvm::Value *, const PointerVariable *> ByAccess;
};

} // namespace palloc

#endif
