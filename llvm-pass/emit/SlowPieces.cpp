// Moves the slow paths of unoptimised code to its function's end, without splitting its blocks.
#include "emit/SlowPieces.h"

#include "support/Stubs.h"

#include "llvm/IR/InlineAsm.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/MD5.h"

using namespace llvm;

namespace palloc {

SlowPieces::SlowPieces(Function &F)
    : F(F), Defers(!isForLinkTime(*F.getParent()) && !F.isPresplitCoroutine()),
      FunctionHash(MD5Hash(F.getParent()->getSourceFileName() + F.getName().str())) {}

std::string SlowPieces::name() const {
  return Defers ? formatv("{0:x-}_{1}", FunctionHash, Expansions.size()).str() : "${:uid}";
}

std::string SlowPieces::add(const std::string &SlowPath, const DebugLoc &Place) {
  std::string Slow = slowLabel(), Passed = passedLabel(), Macro = "palloc_slow_" + name();
  if (!Defers)
    return formatv("jmp {1}\n{0}:\n\t{2}\n{1}:", Slow, Passed, SlowPath);
  // The code generator may yet drop the filter, as under a __builtin_constant_p.
  Expansions.emplace_back(formatv(".ifdef {0}\n\t{1}\n\t.endif", Passed, Macro), Place);
  return formatv("\n{1}:\n\t.macro {3}\n{0}:\n\t{2}jmp {1}\n\t.endm", Slow, Passed, SlowPath,
                 Macro);
}

/// Once the parameters are stored, few values are live, and so few are spilled at a block's end.
static Instruction *afterPreamble(BasicBlock &Entry) {
  Instruction *Found = &Entry.front();
  for (Instruction &I : Entry) {
    auto *Local = dyn_cast<AllocaInst>(&I);
    if (Local ? Local->isStaticAlloca() : isa<StoreInst>(I) && isa<Argument>(I.getOperand(0)))
      Found = I.getNextNode();
  }
  return Found;
}

void SlowPieces::finish() {
  if (Expansions.empty())
    return;
  BasicBlock &Entry = F.getEntryBlock();
  BasicBlock *Body = Entry.splitBasicBlock(afterPreamble(Entry));
  BasicBlock *Last = BasicBlock::Create(F.getContext(), "slow.paths", &F);
  Entry.getTerminator()->eraseFromParent();
  IRBuilder<> B(&Entry);
  CallInst *Zero = B.CreateCall(InlineAsm::get(FunctionType::get(B.getInt32Ty(), false),
                                               "xor $0, $0", "=r,~{flags}",
                                               /*hasSideEffects=*/true));
  Zero->setDoesNotThrow();
  B.CreateCondBr(B.CreateIsNotNull(Zero), Last, Body);
  B.SetInsertPoint(Last);
  for (auto &[Code, Place] : Expansions) {
    B.SetCurrentDebugLocation(Place);
    emitAssembly(B, Code, "~{memory}", B.getVoidTy(), {});
  }
  B.CreateUnreachable();
}

} // namespace palloc
