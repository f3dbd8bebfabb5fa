// Carries no_sanitize("address") into the IR. Clang does that only under -fsanitize=address, and
// that flag also changes what the preprocessor sees.
#include "prepare/OptOuts.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/DeclFriend.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/Frontend/FrontendPluginRegistry.h"

using namespace clang;

static bool optsOut(const Decl &D) {
  return llvm::any_of(D.specific_attrs<NoSanitizeAttr>(), [](const NoSanitizeAttr *List) {
    return llvm::any_of(List->sanitizers(), [](StringRef Name) {
      return Name == "address" || Name == "kernel-address";
    });
  });
}

static bool isAnnotated(const Decl &D) {
  return llvm::any_of(D.specific_attrs<AnnotateAttr>(), [](const AnnotateAttr *Attribute) {
    return Attribute->getAnnotation() == palloc::OptOutAnnotation;
  });
}

/// Visits members, local classes and lambdas too. An instantiation inherits from its template.
static void translateAttributes(Decl *D) {
  if (auto *Friend = dyn_cast<FriendDecl>(D))
    D = Friend->getFriendDecl();
  if (auto *Template = dyn_cast_or_null<TemplateDecl>(D))
    D = Template->getTemplatedDecl();
  if (!D)
    return;
  if (optsOut(*D) && !isAnnotated(*D))
    D->addAttr(
        AnnotateAttr::CreateImplicit(D->getASTContext(), palloc::OptOutAnnotation, nullptr, 0));
  if (auto *Scope = dyn_cast<DeclContext>(D))
    for (Decl *Member : Scope->noload_decls())
      translateAttributes(Member);
}

namespace {

/// Sees each declaration before the code generator does.
class Translator : public ASTConsumer {
public:
  bool HandleTopLevelDecl(DeclGroupRef Group) override {
    llvm::for_each(Group, translateAttributes);
    return true;
  }

  void HandleInlineFunctionDefinition(FunctionDecl *Function) override {
    translateAttributes(Function);
  }

  /// A lambda in a variable's initialiser belongs to no other declaration.
  void HandleTranslationUnit(ASTContext &Context) override;
};

class TranslatorAction : public PluginASTAction {
protected:
  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &, StringRef) override {
    return std::make_unique<Translator>();
  }
  bool ParseArgs(const CompilerInstance &, const std::vector<std::string> &) override {
    return true;
  }
  ActionType getActionType() override { return AddBeforeMainAction; }
};

} // namespace

void Translator::HandleTranslationUnit(ASTContext &Context) {
  for (Decl *D : Context.getTranslationUnitDecl()->noload_decls())
    if (auto *Class = dyn_cast<CXXRecordDecl>(D); Class && Class->isLambda())
      translateAttributes(Class);
}

static const FrontendPluginRegistry::Add<TranslatorAction>
    Registration("palloc", "Honour no_sanitize(\"address\")");
