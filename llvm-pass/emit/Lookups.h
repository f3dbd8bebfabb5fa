// Writes the lookups that BoundsPlanner has placed.
#ifndef PALLOC_PASS_LOOKUPS_H
#define PALLOC_PASS_LOOKUPS_H

#include "emit/Bounds.h"

#include "llvm/Analysis/LoopInfo.h"

namespace palloc {

enum class LookupForm {
  Inline,
  Short,    ///< a call
  Repeated, ///< first tries what it found last in this call of the function
};

/// Whether the loop loads this root from the same place each time, only because a store or a call
/// might have changed it. It then mostly stays within one object.
bool isReloaded(llvm::Value *Root, const llvm::Loop &L);

/// Adds to the locals, which are to be promoted to registers once all is written.
llvm::AllocaInst *addLocal(llvm::Function &F, llvm::Value *Initial,
                           llvm::SmallVectorImpl<llvm::AllocaInst *> &Locals);

/// Bounds that are kept in two such locals.
class BoundsVariable {
public:
  BoundsVariable() = default;
  BoundsVariable(llvm::Function &F, llvm::SmallVectorImpl<llvm::AllocaInst *> &Locals);

  Bounds load(llvm::IRBuilder<> &B) const;
  void store(llvm::IRBuilder<> &B, Bounds Value) const;

private:
  llvm::AllocaInst *Base = nullptr, *EndWord = nullptr;
};

/// Replaces the lookup's placeholders. It may add locals, as BoundsVariable does.
void emitLookup(const BoundsPlanner::Lookup &L, LookupForm Form, Runtime &RT,
                llvm::SmallVectorImpl<llvm::AllocaInst *> &Locals);

} // namespace palloc

#endif
