// Traces each pointer back to its root, the pointer that the arithmetic started from.
#ifndef PALLOC_PASS_ROOTS_H
#define PALLOC_PASS_ROOTS_H

#include "mark/Distances.h"

#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SmallPtrSet.h"
#include "llvm/IR/Instructions.h"

namespace palloc {

/// Whether V is one pointer in the ordinary address space.
bool isPlainPointer(const llvm::Value *V);

/// Follows GEPs and other operations that keep the object, up to a phi, a select or a root.
llvm::Value *stripArithmetic(llvm::Value *Pointer);

/// Whether V is a phi or select of pointers.
inline bool isJoin(const llvm::Value *V) {
  return llvm::isa<llvm::PHINode, llvm::SelectInst>(V) && isPlainPointer(V);
}

/// Also takes a phi or select of integers.
inline auto joinInputs(llvm::Instruction *Join) {
  return llvm::drop_begin(Join->operands(), llvm::isa<llvm::SelectInst>(Join) ? 1 : 0);
}

/// Pointers that move together, as an interpreter's frame and its operand do, get a phi of roots
/// each. Merging those that are alike lets them share a register and a lookup.
void mergeEqualRoots(llvm::Function &F);

class RootFinder {
public:
  /// The function must have no unreachable blocks.
  explicit RootFinder(llvm::Function &F);

  /// Where pointers with different roots meet, this adds a phi or select of those roots.
  llvm::Value *rootOf(llvm::Value *Pointer);

  /// Whether the pointer may differ from its root.
  bool isDerived(llvm::Value *Pointer) const;

  /// Whether this is a local pointer variable whose root is kept in a twin beside it. Unoptimised
  /// code has these. Promoting them instead would hide them from the debugger.
  bool isTrackedLocal(const llvm::Value *Address) const {
    return llvm::isa<llvm::AllocaInst>(Address) && Derived.contains(Address);
  }

private:
  void findSources(llvm::Function &F);
  void findDerived(llvm::Function &F);
  llvm::Value *sourceOf(llvm::Value *Pointer) const;
  llvm::Value *startRoot(llvm::Value *Pointer);
  llvm::AllocaInst *startTwin(llvm::AllocaInst *Local);
  void finishRoot(llvm::Instruction *Original);

  /// The GEPs that may lead to another object. Each is a source, with a root of its own.
  llvm::DenseMap<llvm::Value *, Rebase> Rebases;
  /// Where the arithmetic behind a pointer starts, so that no long chain is followed twice.
  mutable llvm::DenseMap<llvm::Value *, llvm::Value *> Starts;
  /// For a phi or select: the one value that all its inputs start from, or else itself.
  llvm::DenseMap<llvm::Value *, llvm::Value *> Sources;
  /// The phis, selects, locals and loads of locals that may hold a derived pointer.
  llvm::SmallPtrSet<const llvm::Value *, 32> Derived;
  /// What was added for each of those: its root, or a local's twin.
  llvm::DenseMap<llvm::Value *, llvm::Instruction *> Added;
  /// Those whose addition still lacks its inputs. A list, since chains are too long to recurse on.
  llvm::SmallVector<llvm::Instruction *> Unfinished;
};

} // namespace palloc

#endif
