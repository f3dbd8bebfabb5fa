// Computes, beside each pointer that has them, its bounds.
#ifndef PALLOC_PASS_FIELDBOUNDS_H
#define PALLOC_PASS_FIELDBOUNDS_H

#include "fields/Flow.h"

#include "llvm/IR/IRBuilder.h"

#include <array>

namespace palloc {

/// Bounds are integers, and not addresses. LLVM's reasoning about ranges then applies to them, and
/// they take no variable's address.
struct FieldBounds {
  llvm::Value *Offset;     ///< of the pointer, from the start of the field
  llvm::Value *Size;       ///< of the field
  llvm::Value *Descriptor; ///< a palloc_field, or null if the pointer turns out to have no bounds

  static constexpr unsigned PartCount = 3;
  std::array<llvm::Value *, PartCount> parts() const { return {Offset, Size, Descriptor}; }
  /// Calls `Make` with the number of each part.
  template <typename Maker> static FieldBounds build(Maker Make) {
    return {Make(0), Make(1), Make(2)};
  }

  static FieldBounds select(llvm::IRBuilder<> &B, llvm::Value *Condition, FieldBounds Then,
                            FieldBounds Else);
  static FieldBounds unbounded(llvm::LLVMContext &Context);
  /// The parts, as a struct.
  static llvm::StructType *type(llvm::LLVMContext &Context);
  static FieldBounds load(llvm::IRBuilder<> &B, llvm::Value *From, bool Volatile = false);
  void store(llvm::IRBuilder<> &B, llvm::Value *To, bool Volatile = false) const;
};

/// The constant data that lets a report name a field. Equal descriptors are shared.
class FieldDescriptors {
public:
  explicit FieldDescriptors(llvm::Module &M) : M(M) {}
  llvm::Constant *describe(const FieldLabel &Field, bool IsRow);

private:
  llvm::Module &M;
  llvm::DenseMap<llvm::Constant *, llvm::GlobalVariable *> ByContents;
};

/// Where code that uses the result goes. After an invoke, that is a new block.
llvm::Instruction *placeAfter(llvm::Instruction &I);

class FieldTracker {
public:
  FieldTracker(llvm::Function &F, const Flow &Paths, const Sources &Starts, FieldDescriptors &Names)
      : F(F), DL(F.getParent()->getDataLayout()), Paths(Paths), Starts(Starts), Names(Names) {}

  /// For a parameter or a call's result, which only the caller knows.
  void define(llvm::Value *V, Layer L, FieldBounds S) { Known[{V, L}] = S; }

  /// Adds the instructions that compute it, where it is the first time.
  FieldBounds of(llvm::Value *V, Layer L);

  /// A new local for one set of bounds.
  llvm::AllocaInst *newSlot();

private:
  /// The locals that are written whenever a pointer variable is.
  struct Twin {
    llvm::AllocaInst *Bounds = nullptr;
    llvm::AllocaInst *Pointer = nullptr; ///< null for a private variable
  };

  FieldBounds start(llvm::Value *V, Layer L);
  FieldBounds compute(llvm::Instruction &I, Layer L);
  FieldBounds atSource(llvm::Instruction &I, const Source &S);
  FieldBounds atSubscript(llvm::GetElementPtrInst &GEP, const Source &S);
  FieldBounds atLoad(llvm::LoadInst &Load, Layer L);
  Twin twinOf(const PointerVariable &Variable, Layer L);
  void finish(llvm::Value *V, Layer L);

  llvm::Function &F;
  const llvm::DataLayout &DL;
  const Flow &Paths;
  const Sources &Starts;
  FieldDescriptors &Names;
  std::map<std::pair<llvm::Value *, Layer>, FieldBounds> Known;
  std::map<std::pair<llvm::Value *, Layer>, Twin> Twins;
  /// The phis and variables whose bounds still lack their inputs.
  llvm::SmallVector<std::pair<llvm::Value *, Layer>> Unfinished;
};

} // namespace palloc

#endif
