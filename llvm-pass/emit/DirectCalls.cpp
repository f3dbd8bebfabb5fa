// A module's calls of a function share one binding, whether checked code makes them or not. So a
// checked call gets a pointer of its own, with a mark that tells the runtime to leave it alone.
// The linker and the loader bind it as they would have bound the call.
#include "emit/DirectCalls.h"

#include "mark/LibcTable.h"
#include "support/Tags.h"

#include "checks/abi.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"

using namespace llvm;

namespace palloc {

/// Optimising, the back end makes no call to copy, set or compare this many bytes.
static constexpr uint64_t LongestExpandedCopy = 128, LongestExpandedSet = 256,
                          LongestExpandedComparison = 64;
/// Otherwise it only does so for a short memcpy.
static constexpr uint64_t LongestUnoptimisedCopy = 32;

static Value *loadOwnPointer(Instruction &Before, Function &Callee) {
  Module &M = *Callee.getParent();
  IRBuilder<> B(&Before);
  std::string Name = ("palloc.direct." + Callee.getName()).str();
  GlobalVariable *Pointer = M.getNamedGlobal(Name);
  if (!Pointer) {
    Constant *Contents = ConstantStruct::getAnon({&Callee, B.getInt64(PALLOC_CHECKED_CALL_MARK)});
    Pointer = new GlobalVariable(M, Contents->getType(), /*isConstant=*/false,
                                 GlobalValue::PrivateLinkage, Contents, Name);
    Pointer->setExternallyInitialized(true); // or a link-time optimiser would see through it
    Pointer->setSection(".data.rel.ro." + Name);
    Pointer->setAlignment(Align(8));
    Pointer->addAttribute(DoneTag);
  }
  return B.CreateLoad(Callee.getType(), Pointer);
}

static bool isAtMost(Value *Size, uint64_t Limit) {
  auto *Fixed = dyn_cast<ConstantInt>(Size);
  return Fixed && Fixed->getZExtValue() <= Limit;
}

/// Makes the call that the back end would make.
static void lowerToDirectCall(MemIntrinsic &Operation, bool Optimises) {
  Intrinsic::ID Kind = Operation.getIntrinsicID();
  bool Copies = Kind == Intrinsic::memcpy, Sets = Kind == Intrinsic::memset;
  uint64_t Expanded = Optimises ? (Sets ? LongestExpandedSet : LongestExpandedCopy)
                                : (Copies ? LongestUnoptimisedCopy : 0);
  if ((!Copies && !Sets && Kind != Intrinsic::memmove) || Operation.getDestAddressSpace() ||
      isAtMost(Operation.getLength(), Expanded) ||
      (!Sets && cast<MemTransferInst>(Operation).getSourceAddressSpace()))
    return;
  IRBuilder<> B(&Operation);
  Type *Pointer = Operation.getRawDest()->getType();
  FunctionCallee Callee = Operation.getModule()->getOrInsertFunction(
      Copies ? "memcpy" : (Sets ? "memset" : "memmove"), Pointer, Pointer,
      Sets ? B.getInt32Ty() : Pointer, B.getInt64Ty());
  auto *Declared = dyn_cast<Function>(Callee.getCallee());
  if (!Declared || !Declared->isDeclarationForLinker())
    return;
  Value *Second = Operation.getArgOperand(1);
  CallInst *Call =
      B.CreateCall(Callee.getFunctionType(), loadOwnPointer(Operation, *Declared),
                   {Operation.getRawDest(), Sets ? B.CreateZExt(Second, B.getInt32Ty()) : Second,
                    B.CreateZExtOrTrunc(Operation.getLength(), B.getInt64Ty())});
  Call->setDoesNotThrow();
  Call->setTailCallKind(Operation.getTailCallKind());
  Operation.eraseFromParent();
}

static bool isExpandedComparison(const CallBase &Call, const LibcRow &Row) {
  return (Row.name() == "memcmp" || Row.name() == "bcmp") && !Call.isNoBuiltin() &&
         isAtMost(Call.getArgOperand(2), LongestExpandedComparison);
}

/// A check of a call is told the callee, and may hand it back as the function to call.
static void passOwnPointers(CallBase &Check) {
  const unsigned CalleePosition = 1;
  auto *Callee = Check.arg_size() > CalleePosition
                     ? dyn_cast<Function>(Check.getArgOperand(CalleePosition))
                     : nullptr;
  std::optional<LibcRow> Row = Callee ? rowNamedAs(*Callee) : std::nullopt;
  if (Row && !Row->isCxx() && Callee->isDeclarationForLinker())
    Check.setArgOperand(CalleePosition, loadOwnPointer(Check, *Callee));
}

void callPastInterposer(Function &F) {
  for (Instruction &I : make_early_inc_range(instructions(F))) {
    auto *Call = dyn_cast<CallBase>(&I);
    Function *Callee = Call ? Call->getCalledFunction() : nullptr;
    if (!Callee)
      continue;
    if (auto *Operation = dyn_cast<MemIntrinsic>(Call))
      lowerToDirectCall(*Operation, !F.hasOptNone());
    else if (Callee->getName().starts_with("__palloc_check_"))
      passOwnPointers(*Call);
    else if (std::optional<LibcRow> Row = rowOf(*Call))
      if (!Row->isCxx() && (F.hasOptNone() || !isExpandedComparison(*Call, *Row)))
        Call->setCalledOperand(loadOwnPointer(*Call, *Callee));
  }
}

} // namespace palloc
