// Finds a function's accesses and escapes, and marks each.
#ifndef PALLOC_PASS_ACCESSES_H
#define PALLOC_PASS_ACCESSES_H

#include "mark/HotCode.h"
#include "mark/Roots.h"
#include "support/Mark.h"

#include "llvm/IR/IntrinsicInst.h"

namespace palloc {

class LibCalls;

/// Puts marks before one instruction.
class Marker {
public:
  Marker(llvm::Instruction &At, RootFinder &Roots)
      : B(&At), Roots(Roots), DL(At.getModule()->getDataLayout()) {}

  /// `Origin` is a pointer with the same root, if the address itself does not show it.
  void access(llvm::Value *Address, llvm::Value *Size, Mark::Kind K, llvm::Value *Origin = nullptr);
  /// Marks one lane of a vector of pointers.
  void accessLane(llvm::Value *Pointers, unsigned Lane, llvm::Value *Size, Mark::Kind K);
  void access(llvm::Value *Address, llvm::Type *Accessed, Mark::Kind K);
  /// The value leaves the function's sight. It may be a pointer or a vector of them.
  void escape(llvm::Value *V);

  llvm::Value *sizeOf(llvm::Type *T);

  llvm::IRBuilder<> B;
  RootFinder &Roots;
  const llvm::DataLayout &DL;
  bool IsHot = false;
  /// The accesses are those of a library call.
  bool IsCall = false;

private:
  void mark(llvm::Value *Root, llvm::Value *Address, llvm::Value *Size, Mark::Kind K);
};

/// Marks masked, gathering and other vector intrinsics. Returns false for any other intrinsic.
bool markVectorIntrinsic(llvm::IntrinsicInst &Call, Marker &M);

/// An unchecked function gets marks for its escapes alone: checked code may use those pointers.
void markFunction(llvm::Function &F, bool Checked, bool JudgeReferences, const InstructionSet &Hot,
                  LibCalls &Libc);

} // namespace palloc

#endif
