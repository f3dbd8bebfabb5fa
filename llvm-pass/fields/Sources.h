// Finds where bounds begin: at array fields, at rows, and at structs that something follows.
#ifndef PALLOC_PASS_SOURCES_H
#define PALLOC_PASS_SOURCES_H

#include "fields/FieldLabel.h"

#include "llvm/ADT/DenseSet.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"

#include <map>

namespace palloc {

class IgnoreList;

/// One of the sets of bounds that a pointer can have at once. `s.items[i].name` has two: those of
/// `items` and those of `name`. The size of their elements tells them apart.
struct Layer {
  uint64_t ElementSize = 0; ///< 0 for scalars
  /// If not, the layer only says that the pointer is to a struct that something follows. An array
  /// at the end of such a struct cannot be longer than it is declared.
  bool IsChecked = true;

  /// Inner layers come first.
  bool operator<(const Layer &Other) const {
    return std::tie(ElementSize, IsChecked) < std::tie(Other.ElementSize, Other.IsChecked);
  }
  bool operator==(const Layer &Other) const { return !(*this < Other || Other < *this); }
};

/// An instruction whose result has new bounds.
struct Source {
  Layer Starts;
  /// For a field: its label. Otherwise the instruction is a subscript.
  const FieldLabel *Label = nullptr;
  /// It has an end only if its operand has a layer whose elements are the field's struct.
  bool IsConditional = false;
  /// It is only subscripted and accessed, and never used as a pointer.
  bool IsDirect = false;
  /// For the row of a variable-length array: its number of elements.
  llvm::Value *RowLength = nullptr;

  /// Whether it has a lower bound even where the condition does not hold.
  bool keepsStart() const { return Starts.IsChecked && Label->Offset; }
};

class Sources {
public:
  /// Reads the module's labels. Those of ignored types become open.
  Sources(llvm::Module &M, const IgnoreList &Ignored);

  std::optional<Source> at(llvm::Instruction &I) const;

  /// The label that this call of llvm.ptr.annotation carries, or null.
  const FieldLabel *labelOn(const llvm::Value *V) const;

  /// The label of the field that a row belongs to, or null.
  const FieldLabel *labelAbove(const llvm::GetElementPtrInst &Row) const;

  /// Leaves the module as clang would have made it without the labels.
  void removeLabels();

private:
  std::optional<Source> atField(llvm::Instruction &I, const FieldLabel &Label) const;
  std::optional<Source> atSubscript(llvm::GetElementPtrInst &GEP) const;

  llvm::Module &M;
  const llvm::DataLayout &DL;
  /// By the global that holds the text.
  std::map<const llvm::Value *, FieldLabel> Labels;
  /// The sizes of the structs whose last field has a label.
  llvm::DenseSet<uint64_t> OpenEndedSizes;
};

/// Whether V is a call of llvm.ptr.annotation, which returns its first argument.
bool isAnnotation(const llvm::Value *V);

/// Whether the GEP picks a field of a struct.
bool selectsField(const llvm::GEPOperator &GEP);

/// If the address is that of `pointer[index].field`, or in that field: the GEP that picks it. The
/// pointer may be an array field that was cast, whose bounds then hold for the structs in it.
const llvm::GEPOperator *castElementOf(const llvm::Value *Address);

/// Clang folds `grid[1][7]` and `strcpy(names[1], ...)` into one constant. Where a row's bounds
/// matter, this spells out the steps.
void unfoldConstantSubscripts(llvm::Function &F);

} // namespace palloc

#endif
