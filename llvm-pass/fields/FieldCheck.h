// A field check, as the optimiser sees it.
#ifndef PALLOC_PASS_FIELDCHECK_H
#define PALLOC_PASS_FIELDCHECK_H

#include "llvm/IR/IRBuilder.h"

namespace palloc {

/// A call to a placeholder that touches none of the program's memory and costs the inliner nothing.
/// Whether it fails is an ordinary operand, which LLVM simplifies, shares and hoists by itself.
class FieldCheck : public llvm::CallInst {
public:
  /// Adds nothing if the access is sure to pass.
  static void create(llvm::IRBuilder<> &B, llvm::Value *Address, llvm::Value *Size,
                     llvm::Value *Offset, llvm::Value *FieldSize, llvm::Value *Descriptor,
                     bool IsWrite);
  /// Whether `Size` bytes at `Offset` do not fit in `FieldSize`.
  static llvm::Value *createCondition(llvm::IRBuilder<> &B, llvm::Value *Size, llvm::Value *Offset,
                                      llvm::Value *FieldSize);
  static llvm::SmallVector<FieldCheck *> allIn(llvm::Function &F);
  static void erasePlaceholders(llvm::Module &M);

  llvm::Value *fails() const { return getArgOperand(FailsOperand); }
  llvm::Value *address() const { return getArgOperand(AddressOperand); }
  llvm::Value *size() const { return getArgOperand(SizeOperand); }
  llvm::Value *offset() const { return getArgOperand(OffsetOperand); }
  llvm::Value *fieldSize() const { return getArgOperand(FieldSizeOperand); }
  llvm::Value *descriptor() const { return getArgOperand(DescriptorOperand); }
  bool isWrite() const;
  bool cannotFail() const;

  static bool classof(const llvm::Value *V);

private:
  enum {
    FailsOperand,
    AddressOperand,
    SizeOperand,
    OffsetOperand,
    FieldSizeOperand,
    DescriptorOperand
  };
};

/// Whether the access through this operand is a write.
bool writesThrough(const llvm::Use &Address);

/// Puts `New`, which is in no block yet, in the place of `Old`.
void replaceCall(llvm::CallBase &Old, llvm::CallBase *New);

} // namespace palloc

#endif
