// Tells the pass where the array fields are. In the IR a union's members are gone, padding looks
// like an array, and a global's first field has become the global itself.
#include "fields/FieldLabel.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/Expr.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "llvm/Config/llvm-config.h"

using namespace clang;
using palloc::FieldLabel;

static bool isOptedOut(const FieldDecl &Field) {
  return llvm::any_of(Field.specific_attrs<AnnotateAttr>(), [](const AnnotateAttr *Attribute) {
    return Attribute->getAnnotation() == FieldLabel::OptOut;
  });
}

static const FieldDecl *lastField(const RecordDecl &Record) {
  const FieldDecl *Last = nullptr;
  for (const FieldDecl *Field : Record.fields())
    if (!Field->getName().empty() || !Field->isBitField())
      Last = Field;
  return Last;
}

/// 0 for a flexible array, and for what is no array.
static uint64_t arrayLength(const FieldDecl &Field) {
  const ConstantArrayType *Array = Field.getASTContext().getAsConstantArrayType(Field.getType());
  return Array ? Array->getSize().getZExtValue() : 0;
}

/// A last array of one element stands for a flexible one, wherever its struct is.
static bool isOrEndsInArray(const FieldDecl &Field) {
  const RecordDecl *Record = Field.getType()->getAsRecordDecl();
  if (!Record)
    return arrayLength(Field) > 1;
  const FieldDecl *Last = Record->isUnion() ? nullptr : lastField(*Record);
  return Last && isOrEndsInArray(*Last);
}

/// A struct that has no tag and is declared in a union is one view of that union's bytes.
static bool isPartOfUnion(const RecordDecl &Record) {
  auto *Outer = dyn_cast<RecordDecl>(Record.getLexicalDeclContext());
  return Record.isUnion() || (Outer && !Record.getIdentifier() && isPartOfUnion(*Outer));
}

static std::string recordName(const RecordDecl &Record) {
  if (Record.getIdentifier())
    return Record.getQualifiedNameAsString();
  if (const TypedefNameDecl *Alias = Record.getTypedefNameForAnonDecl())
    return Alias->getQualifiedNameAsString();
  auto *Outer = dyn_cast<RecordDecl>(Record.getLexicalDeclContext());
  return Outer ? recordName(*Outer) : "";
}

static uint64_t recordSize(const RecordDecl &Record) {
  ASTContext &Context = Record.getASTContext();
  return Context.getTypeSizeInChars(Context.getTypeDeclType(cast<TypeDecl>(&Record))).getQuantity();
}

/// The field that a flexible array's counted_by names, or null.
static const FieldDecl *countOf([[maybe_unused]] const FieldDecl &Array) {
#if LLVM_VERSION_MAJOR >= 19
  auto *Counted = Array.getType()->getAs<CountAttributedType>();
  if (!Counted || Counted->isCountInBytes() || !Array.getType()->isIncompleteArrayType())
    return nullptr;
  if (auto *Name = dyn_cast<DeclRefExpr>(Counted->getCountExpr()->IgnoreParenImpCasts())) {
    auto *Nested = dyn_cast<IndirectFieldDecl>(Name->getDecl());
    return Nested ? Nested->getAnonField() : dyn_cast<FieldDecl>(Name->getDecl());
  }
#endif
  return nullptr;
}

/// The struct that has the field's name in its scope, and the field's offset in that.
static std::pair<const RecordDecl *, int64_t> placeInNamedRecord(const FieldDecl &Field) {
  ASTContext &Context = Field.getASTContext();
  const RecordDecl *Record = Field.getParent();
  int64_t Offset = Context.getFieldOffset(&Field) / Context.getCharWidth();
  if (auto *Outer = dyn_cast<RecordDecl>(Record->getParent());
      Outer && Record->isAnonymousStructOrUnion())
    for (const FieldDecl *Member : Outer->fields())
      if (Member->getType()->getAsRecordDecl() == Record) {
        auto [Named, Start] = placeInNamedRecord(*Member);
        return {Named, Start + Offset};
      }
  return {Record, Offset};
}

static std::optional<FieldLabel> labelForCounted(const FieldDecl &Array, const FieldDecl &Count) {
  ASTContext &Context = Array.getASTContext();
  auto [Record, Offset] = placeInNamedRecord(Array);
  auto [CountRecord, CountOffset] = placeInNamedRecord(Count);
  if (Record != CountRecord || Count.isBitField() || Count.getType()->isBitIntType() ||
      Count.getType().isVolatileQualified() || isOptedOut(Array))
    return std::nullopt;
  FieldLabel Label;
  Label.What = FieldLabel::Counted;
  Label.Offset = Offset;
  Label.Size = Context.getTypeSizeInChars(Context.getAsArrayType(Array.getType())->getElementType())
                   .getQuantity();
  Label.Field = Array.getName().str();
  Label.Record = recordName(*Record);
  Label.Count = {CountOffset - Offset, unsigned(Context.getTypeSize(Count.getType())),
                 Count.getType()->isSignedIntegerOrEnumerationType()};
  return Label.Size && Label.Count.Bits <= 64 ? std::optional(Label) : std::nullopt;
}

static std::optional<FieldLabel> labelFor(const FieldDecl &Field, bool IsLast) {
  if (const FieldDecl *Count = countOf(Field))
    return labelForCounted(Field, *Count);
  const RecordDecl &Record = *Field.getParent();
  ASTContext &Context = Field.getASTContext();
  bool IsArray = arrayLength(Field) > (IsLast && !Record.isUnion() ? 1 : 0);
  bool IsOpen = isPartOfUnion(Record) || isOptedOut(Field);
  if (!IsArray && (IsOpen || !isOrEndsInArray(Field)))
    return std::nullopt;

  FieldLabel Label;
  Label.What = IsOpen ? FieldLabel::Open : IsArray ? FieldLabel::Array : FieldLabel::Member;
  Label.IsLast = IsLast;
  Label.IsSingle = arrayLength(Field) == 1;
  Label.Offset = Context.getFieldOffset(&Field) / Context.getCharWidth();
  Label.Size = Context.getTypeSizeInChars(Field.getType()).getQuantity();
  Label.RecordSize = recordSize(Record);
  if (IsArray) {
    QualType Element = Context.getAsArrayType(Field.getType())->getElementType();
    if (Element->isRecordType() || Element->isArrayType())
      Label.ElementSize = Label.Size / arrayLength(Field);
  }
  Label.Field = Field.getName().str();
  Label.Record = recordName(Record);
  return Label.Size ? std::optional(Label) : std::nullopt;
}

static void addLabels(const RecordDecl &Record) {
  const FieldDecl *Last = lastField(Record);
  for (FieldDecl *Field : Record.fields())
    if (std::optional<FieldLabel> Label = labelFor(*Field, Last && Field == Last))
      Field->addAttr(
          AnnotateAttr::CreateImplicit(Field->getASTContext(), Label->text(), nullptr, 0));
}

namespace {

/// Sees each declaration before the code generator does.
class LabelWriter : public ASTConsumer {
public:
  /// A typedef may yet give the struct its name, so the labels wait.
  void HandleTagDeclDefinition(TagDecl *Tag) override {
    if (auto *Record = dyn_cast<RecordDecl>(Tag); Record && !Record->isDependentContext())
      Waiting.push_back(Record);
  }

  bool HandleTopLevelDecl(DeclGroupRef) override {
    flush();
    return true;
  }

  void HandleTranslationUnit(ASTContext &) override { flush(); }

private:
  void flush() {
    for (const RecordDecl *Record : std::exchange(Waiting, {})) {
      DiagnosticsEngine &Diagnostics = Record->getASTContext().getDiagnostics();
      if (Record->isInvalidDecl() || Diagnostics.hasUncompilableErrorOccurred())
        continue;
      // Laying out a struct that the program never uses must not set off -Wpadded.
      bool WasQuiet = Diagnostics.getSuppressAllDiagnostics();
      Diagnostics.setSuppressAllDiagnostics(true);
      addLabels(*Record);
      Diagnostics.setSuppressAllDiagnostics(WasQuiet);
    }
  }

  std::vector<const RecordDecl *> Waiting;
};

class LabelAction : public PluginASTAction {
protected:
  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &, StringRef) override {
    return std::make_unique<LabelWriter>();
  }
  bool ParseArgs(const CompilerInstance &, const std::vector<std::string> &) override {
    return true;
  }
  ActionType getActionType() override { return AddBeforeMainAction; }
};

} // namespace

/// The pass looks for this, to learn whether the front end writes labels.
extern "C" __attribute__((visibility("default"))) const bool palloc_writes_field_notes = true;

static const FrontendPluginRegistry::Add<LabelAction> LabelRegistration("palloc-fields",
                                                                        "Describe array fields");
