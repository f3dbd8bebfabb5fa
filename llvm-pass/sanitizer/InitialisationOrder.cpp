// Lets the runtime find an initialiser that uses another file's global too early.
#include "fields/FieldCheck.h"
#include "fields/Flow.h"
#include "sanitizer/Findings.h"
#include "sanitizer/ModuleTable.h"
#include "support/IgnoreList.h"

#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

/// Constructors of a lower priority are the toolchain's.
static constexpr uint64_t FirstPriorityOfProgram = 101;

/// C has no dynamic initialisers, and so does not pay for the guards.
static bool isCxxModule(const Module &M) {
  return any_of(M.global_values(), [](const GlobalValue &Value) {
    auto *F = dyn_cast<Function>(&Value);
    return Value.getName().take_front(2) == "_Z" || Value.getName().take_front(6) == "__cxx_" ||
           (F && F->mustProgress());
  });
}

static bool mayBeInitialisedElsewhere(const GlobalVariable &G) {
  // Vtables, type information, and the data of the C and C++ libraries.
  for (StringRef Prefix : {"_ZT", "_ZSt", "_ZNSt", "__", "llvm."})
    if (G.getName().take_front(Prefix.size()) == Prefix)
      return false;
  return G.getName() != "stdin" && G.getName() != "stdout" && G.getName() != "stderr";
}

void tagLateGlobals(Module &M, const IgnoreList &Ignored) {
  if (!isCxxModule(M))
    return;
  for (GlobalVariable &G : M.globals()) {
    if (G.isThreadLocal() || G.hasAttribute(DoneTag) || G.getAddressSpace() != 0)
      continue;
    // An inline variable or a template's member is initialised by every file that uses it.
    if (G.isDeclaration() ? mayBeInitialisedElsewhere(G)
                          : G.hasSanitizerMetadata() && G.getSanitizerMetadata().IsDynInit &&
                                !G.isWeakForLinker() && !Ignored.ignoresOrder(G))
      G.addAttribute(LateGlobalTag);
  }
}

static SmallVector<Function *> constructorsOfProgram(Module &M) {
  SmallVector<Function *> Found;
  GlobalVariable *List = M.getNamedGlobal("llvm.global_ctors");
  if (!List)
    return Found;
  for (Value *Operand : List->getInitializer()->operands()) {
    auto *Entry = dyn_cast<ConstantStruct>(Operand);
    auto *F = Entry ? dyn_cast<Function>(Entry->getOperand(1)) : nullptr;
    if (F && F->hasFnAttribute(PendingTag) && !is_contained(Found, F) &&
        cast<ConstantInt>(Entry->getOperand(0))->getZExtValue() >= FirstPriorityOfProgram &&
        none_of(F->users(), [](User *U) { return isa<Instruction>(U); }) &&
        none_of(*F, [](BasicBlock &Block) { return Block.getTerminatingMustTailCall(); }))
      Found.push_back(F);
  }
  return Found;
}

void announceInitialisers(Module &M, Runtime &RT) {
  SmallVector<Constant *> Globals;
  for (GlobalVariable &G : M.globals())
    if (G.hasAttribute(LateGlobalTag) && !G.isDeclaration() && !G.isConstant())
      Globals.push_back(&G);
  // Without a constructor, the optimiser has done the initialisers' work.
  SmallVector<Function *> Constructors = constructorsOfProgram(M);
  if (Globals.empty() || Constructors.empty())
    return;
  Constant *Table = registerTable(M, RT, "initialised", Globals);
  for (Function *F : Constructors) {
    IRBuilder<> B(&*F->getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
    RT.call(B, "__palloc_begin_initialiser", B.getVoidTy(), Table);
    for (BasicBlock &Block : *F)
      if (isa<ReturnInst, ResumeInst>(Block.getTerminator())) {
        B.SetInsertPoint(Block.getTerminator());
        RT.call(B, "__palloc_end_initialiser", B.getVoidTy(), Table);
      }
  }
}

/// The tagged global that the instruction accesses through this operand, or null.
static GlobalVariable *lateGlobalAt(const Use &Address) {
  if (!Address->getType()->isPointerTy())
    return nullptr;
  auto *G = dyn_cast<GlobalVariable>(getUnderlyingObject(Address.get()));
  return G && G->hasAttribute(LateGlobalTag) && accessSize(Address) ? G : nullptr;
}

static SmallVector<Use *> accessesToGuard(Function &F) {
  // Clang puts initialisers there, and their own file's globals are never poisoned.
  bool IsInitialiser = F.getSection() == ".text.startup";
  SmallVector<Use *> Accesses;
  for (Instruction &I : instructions(F))
    if (I.mayReadOrWriteMemory() && !I.hasMetadata(LLVMContext::MD_nosanitize))
      for (Use &Address : I.operands())
        if (GlobalVariable *G = lateGlobalAt(Address); G && (!IsInitialiser || G->isDeclaration()))
          Accesses.push_back(&Address);
  if (Accesses.size() < 2)
    return Accesses;

  // The poison covers a whole global, and is the same whenever a call of the function resumes.
  DominatorTree DT(F);
  SmallPtrSet<Use *, 16> All(Accesses.begin(), Accesses.end());
  DenseMap<GlobalVariable *, BasicBlock *> Guarded;
  Accesses.clear();
  for (DomTreeNode *Node : depth_first(DT.getRootNode()))
    for (Instruction &I : *Node->getBlock())
      for (Use &Address : I.operands())
        if (All.contains(&Address))
          if (BasicBlock *&Last = Guarded[lateGlobalAt(Address)];
              !Last || !DT.dominates(Last, I.getParent())) {
            Last = I.getParent();
            Accesses.push_back(&Address);
          }
  return Accesses;
}

void guardLateGlobals(Module &M, Runtime &RT) {
  if (none_of(M.globals(), [](GlobalVariable &G) { return G.hasAttribute(LateGlobalTag); }))
    return;
  for (Function &F : M) {
    if (!F.hasFnAttribute(Attribute::SanitizeAddress) || !RT.Opts.ChecksAccesses)
      continue;
    SmallVector<Use *> Accesses = accessesToGuard(F);
    for (Use *Address : reverse(Accesses)) {
      IRBuilder<> B(cast<Instruction>(Address->getUser()));
      LoadInst *Flag = B.CreateLoad(B.getInt8Ty(),
                                    M.getOrInsertGlobal("__palloc_initialiser_runs", B.getInt8Ty()),
                                    /*isVolatile=*/true);
      hideFromSanitizers(Flag);
      branchToCold(B, B.CreateIsNotNull(Flag));
      RT.callKeepingRegisters(B, "palloc.order_guard", "__palloc_check_initialised",
                              {Address->get(), B.CreateZExt(accessSize(*Address), B.getInt64Ty()),
                               B.getInt64(writesThrough(*Address) ? PALLOC_WRITE : PALLOC_READ)});
    }
  }
  for (GlobalVariable &G : M.globals())
    G.setAttributes(G.getAttributes().removeAttribute(M.getContext(), LateGlobalTag));
}

} // namespace palloc
