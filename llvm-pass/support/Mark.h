// Marks: checks that are decided on but not yet emitted.
#ifndef PALLOC_PASS_MARK_H
#define PALLOC_PASS_MARK_H

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Module.h"

#include "checks/abi.h"

#include <optional>

namespace palloc {

/// A mark is a call to a placeholder function. Being IR, it follows its operands through loop
/// cloning and every other change, until Emit.cpp replaces it.
class Mark : public llvm::CallInst {
public:
  enum Kind : unsigned {
    Read = PALLOC_READ,
    Write = PALLOC_WRITE,
    Escape = PALLOC_ESCAPE,
    Probe = PALLOC_PROBE, ///< its value says whether the access would fail
  };
  enum Flag : unsigned {
    /// The address is known not to be below the root.
    Upward = 1 << 2,
    /// It seldom runs, so size matters more than speed.
    Compact = 1 << 3,
    /// The level leaves this access unchecked. The mark only shows that the address is in use.
    Assumed = 1 << 4,
    /// It is in the copy of a loop that runs when the check before the loop fails.
    Fallback = 1 << 5,
    /// The escaping pointer is a C++ reference, which must name an object.
    Binds = 1 << 6,
    /// The escaping pointer is an argument of the next call, whose callee could be given the root.
    HandsOver = 1 << 7,
    /// This probe fails whenever its inline filter does.
    FilterOnly = 1 << 8,
    /// The source reads these bytes one element at a time, or copies them, so no over-read is
    /// deliberate.
    Widened = 1 << 9,
    /// It is in code that the user has chosen to leave unchecked for being hot.
    Skipped = 1 << 10,
    /// Its address is the byte before an escaping pointer, so that it fails at the object's base.
    OfNext = 1 << 11,
    /// A function of the library makes the access, or an intrinsic that may stand for one.
    ByCall = 1 << 12,
  };

  static Mark *create(llvm::IRBuilder<> &B, llvm::Value *Root, llvm::Value *Address,
                      llvm::Value *Size, Kind K);
  /// The function's marks, in the order of its blocks.
  static llvm::SmallVector<Mark *> allIn(llvm::Function &F);
  static void erasePlaceholder(llvm::Module &M);

  llvm::Value *root() const { return getArgOperand(RootOperand); }
  llvm::Value *address() const { return getArgOperand(AddressOperand); }
  llvm::Value *size() const { return getArgOperand(SizeOperand); }
  void setAddress(llvm::Value *Address) { setArgOperand(AddressOperand, Address); }
  void setSize(llvm::Value *Size) { setArgOperand(SizeOperand, Size); }
  /// The size, if it is a constant that is safe to add to an offset.
  std::optional<int64_t> fixedSize() const;

  Kind kind() const { return Kind(bits() & PALLOC_KIND_MASK); }
  bool has(Flag F) const { return bits() & F; }
  void set(Flag F);

  static bool classof(const llvm::Value *V);

private:
  enum { RootOperand, AddressOperand, SizeOperand, BitsOperand };
  unsigned bits() const {
    return llvm::cast<llvm::ConstantInt>(getArgOperand(BitsOperand))->getZExtValue();
  }
};

/// Offsets and sizes within this limit can be added to each other, or to a valid address, without
/// wrapping.
constexpr int64_t MaxOffset = int64_t(1) << 56;

} // namespace palloc

#endif
