// Tells the pass where the array fields are. In the IR a union's members are gone, padding looks
// like an array, and a global's first field has become the global itself.
#include "fields/FieldNote.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/Frontend/FrontendPluginRegistry.h"

using namespace clang;
using palloc::FieldNote;

static bool isOptedOut(const FieldDecl &Field) {
  return llvm::any_of(Field.specific_attrs<AnnotateAttr>(), [](const AnnotateAttr *Attribute) {
    return Attribute->getAnnotation() == FieldNote::OptOut;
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

static std::optional<FieldNote> noteFor(const FieldDecl &Field, bool IsLast) {
  const RecordDecl &Record = *Field.getParent();
  ASTContext &Context = Field.getASTContext();
  bool IsArray = arrayLength(Field) > (IsLast && !Record.isUnion() ? 1 : 0);
  bool IsOpen = isPartOfUnion(Record) || isOptedOut(Field);
  if (!IsArray && (IsOpen || !isOrEndsInArray(Field)))
    return std::nullopt;

  FieldNote Note;
  Note.What = IsOpen ? FieldNote::Open : IsArray ? FieldNote::Array : FieldNote::Member;
  Note.IsLast = IsLast;
  Note.IsSingle = arrayLength(Field) == 1;
  Note.Offset = Context.getFieldOffset(&Field) / Context.getCharWidth();
  Note.Size = Context.getTypeSizeInChars(Field.getType()).getQuantity();
  Note.RecordSize = recordSize(Record);
  if (IsArray) {
    QualType Element = Context.getAsArrayType(Field.getType())->getElementType();
    if (Element->isRecordType() || Element->isArrayType())
      Note.ElementSize = Note.Size / arrayLength(Field);
  }
  Note.Field = Field.getName().str();
  Note.Record = recordName(Record);
  return Note.Size ? std::optional(Note) : std::nullopt;
}

static void addNotes(const RecordDecl &Record) {
  const FieldDecl *Last = lastField(Record);
  for (FieldDecl *Field : Record.fields())
    if (std::optional<FieldNote> Note = noteFor(*Field, Last && Field == Last))
      Field->addAttr(
          AnnotateAttr::CreateImplicit(Field->getASTContext(), Note->text(), nullptr, 0));
}

namespace {

/// Sees each declaration before the code generator does.
class NoteWriter : public ASTConsumer {
public:
  /// A typedef may yet give the struct its name, so the notes wait.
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
      addNotes(*Record);
      Diagnostics.setSuppressAllDiagnostics(WasQuiet);
    }
  }

  std::vector<const RecordDecl *> Waiting;
};

class NoteAction : public PluginASTAction {
protected:
  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &, StringRef) override {
    return std::make_unique<NoteWriter>();
  }
  bool ParseArgs(const CompilerInstance &, const std::vector<std::string> &) override {
    return true;
  }
  ActionType getActionType() override { return AddBeforeMainAction; }
};

} // namespace

/// The pass looks for this, to learn whether the front end writes notes.
extern "C" __attribute__((visibility("default"))) const bool palloc_writes_field_notes = true;

static const FrontendPluginRegistry::Add<NoteAction> NoteRegistration("palloc-fields",
                                                                      "Describe array fields");
