// A constant table that the runtime holds for as long as the module is loaded.
#ifndef PALLOC_PASS_MODULETABLE_H
#define PALLOC_PASS_MODULETABLE_H

#include "support/Runtime.h"
#include "support/Tags.h"

#include "llvm/Transforms/Utils/ModuleUtils.h"

namespace palloc {

/// After every module of the executable or library has its globals registered, and before any
/// constructor of the program's.
constexpr int ModuleTablePriority = 2;

/// Makes the table, and has __palloc_register_NAME and __palloc_unregister_NAME called with it and
/// its length.
inline llvm::Constant *registerTable(llvm::Module &M, Runtime &RT, llvm::StringRef Name,
                                     llvm::ArrayRef<llvm::Constant *> Rows) {
  using namespace llvm;
  auto *Type = ArrayType::get(Rows.front()->getType(), Rows.size());
  auto *Table = new GlobalVariable(M, Type, /*isConstant=*/true, GlobalValue::PrivateLinkage,
                                   ConstantArray::get(Type, Rows), "palloc." + Name);
  Table->addAttribute(DoneTag);
  auto CreateHook = [&](StringRef Verb) {
    Function *Hook = createSanitizerCtor(M, ("palloc." + Verb + Name).str());
    Hook->addFnAttr(DoneTag);
    IRBuilder<> B(Hook->getEntryBlock().getTerminator());
    RT.call(B, ("__palloc_" + Verb + Name).str(), B.getVoidTy(), {Table, B.getInt64(Rows.size())});
    return Hook;
  };
  appendToGlobalCtors(M, CreateHook("register_"), ModuleTablePriority);
  appendToGlobalDtors(M, CreateHook("unregister_"), ModuleTablePriority);
  return Table;
}

} // namespace palloc

#endif
