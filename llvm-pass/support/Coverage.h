// Keeps the code that fuzzers and profilers add from bearing on the checks.
#ifndef PALLOC_PASS_COVERAGE_H
#define PALLOC_PASS_COVERAGE_H

#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/ValueMapper.h"

#include <vector>

namespace palloc {

/// Sets a module's coverage aside while the checks are added. A hook that reports an instruction's
/// operands is taken out, since it would be one more use of them. The rest is tagged where it is.
class CoverageHooks {
public:
  explicit CoverageHooks(llvm::Module &M);
  /// Puts each hook back before its instruction, and before every copy of that.
  void restore();

private:
  /// A constant, or an operand of the instruction after a cast, which may be one that does nothing.
  struct Argument {
    llvm::Constant *Fixed;
    unsigned Operand;
    llvm::Instruction::CastOps Cast;
  };
  struct Hook {
    llvm::FunctionCallee Callee;
    llvm::AttributeList Attributes;
    llvm::SmallVector<Argument, 2> Arguments;
  };

  void setAside(llvm::BasicBlock &Block);
  bool takeOut(llvm::CallInst &Call, llvm::Instruction &Traced);

  llvm::Module &M;
  /// The hooks of each traced instruction, which bears its index here. The last one runs first.
  std::vector<llvm::SmallVector<Hook, 1>> Groups;
};

/// Whether this updates a counter or calls a hook. That needs no check, and frees nothing.
bool isCoverage(const llvm::Instruction &I);

/// Whether this is a constant that only goes into the tables which name the counters' places.
bool isInCoverageTable(const llvm::User &U);

/// The number of the function's instructions, without those for coverage.
unsigned sizeWithoutCoverage(const llvm::Function &F);

/// The counters that the linker may discard with an inline function. A copy cannot share these.
llvm::SmallVector<llvm::GlobalVariable *> discardableCounters(llvm::Function &F);

/// Gives a copy of the function spare ones in their place, which nothing reads.
void mapDiscardableCounters(llvm::Function &F, llvm::ValueToValueMapTy &CopyOf);

} // namespace palloc

#endif
