// Guesses what a root points to, from how the function uses it. Only speed depends on the guess.
#ifndef PALLOC_PASS_POINTEES_H
#define PALLOC_PASS_POINTEES_H

#include "llvm/IR/BasicBlock.h"
#include "llvm/IR/DataLayout.h"
#include "llvm/IR/Value.h"

namespace palloc {

struct Pointee {
  int64_t LeastSize = 0;
  bool IsAligned = false; ///< to a unit of the room table
  bool IsStruct = false;  ///< of which the size is then likely to be all
};

class Pointees {
public:
  Pointees(llvm::Value *Root, const llvm::DataLayout &DL);
  Pointee in(const llvm::BasicBlock *Block) const;

private:
  void learnFromUses(llvm::Value *Address);

  const llvm::DataLayout &DL;
  Pointee Overall;
  int64_t Declared = 0;
  /// The least size of the structs that each block accesses.
  llvm::DenseMap<const llvm::BasicBlock *, int64_t> StructSizes;
};

} // namespace palloc

#endif
