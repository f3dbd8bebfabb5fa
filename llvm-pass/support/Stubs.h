// The x86-64 assembly that calls the stubs of checks/abi.h.
#ifndef PALLOC_PASS_STUBS_H
#define PALLOC_PASS_STUBS_H

#include "support/Addresses.h"
#include "support/Runtime.h"

namespace palloc {

/// Whether the linker is to optimise this module.
bool isForLinkTime(const llvm::Module &M);

/// The code must leave the stack pointer alone, so that the unwind rules hold throughout.
llvm::CallInst *emitAssembly(llvm::IRBuilder<> &B, const std::string &Code,
                             llvm::StringRef Constraints, llvm::Type *Result,
                             llvm::ArrayRef<llvm::Value *> Inputs);

std::string callOf(llvm::StringRef Stub);

int64_t constantSize(const SlowCheck &C);

/// Whether the operand after a call can say all but where the access is.
bool fitsOperand(const SlowCheck &C);

/// The bytes of an access whose place that operand can say too.
std::optional<Span> fieldOf(const SlowCheck &C, const llvm::DataLayout &DL);

/// `Reach` has the bytes of the field, and of those that are checked next.
std::string callWithOperand(llvm::StringRef Stub, const SlowCheck &C, llvm::Constant *How,
                            std::optional<Span> Field = std::nullopt, Span Reach = {});

} // namespace palloc

#endif
