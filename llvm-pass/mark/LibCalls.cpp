// Checks calls to the functions in the tables of runtime/checks/libc.
#include "mark/LibCalls.h"

#include "mark/DirectEntries.h"
#include "mark/LibcTable.h"
#include "support/Remarks.h"
#include "support/Tags.h"

#include "llvm/Analysis/MemoryBuiltins.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Transforms/Utils/ModuleUtils.h"

using namespace llvm;

namespace palloc {

/// Right after the constructor that starts the runtime's checks.
static constexpr int CalleeNoticePriority = 2;

/// Each filter adds two blocks, and LLVM's back end takes more than linear time in those.
static constexpr unsigned MostFilteredCalls = 256;

LibCalls::LibCalls(Module &M, Runtime &RT) : RT(RT) {
  SmallVector<std::pair<unsigned, Function *>> Announced;
  for (Function &F : M) {
    std::optional<LibcRow> Row = F.hasLocalLinkage() ? std::nullopt : rowNamedAs(F);
    if (Row && !Row->isCxx() &&
        (!F.isDeclarationForLinker() || (!Row->isCore() && F.hasAddressTaken())))
      Announced.emplace_back(Row->Number, &F);
  }
  if (Announced.empty())
    return;
  IRBuilder<> B(M.getContext());
  Function *Constructor =
      Function::createWithDefaultAttr(FunctionType::get(B.getVoidTy(), false),
                                      GlobalValue::InternalLinkage, 0, "palloc.callees", &M);
  Constructor->addFnAttr(DoneTag);
  B.SetInsertPoint(BasicBlock::Create(M.getContext(), "", Constructor));
  for (auto [Row, F] : Announced) {
    if (F->isDeclarationForLinker())
      RT.call(B, "__palloc_announce_callee", B.getVoidTy(), {B.getInt64(Row), F});
    else
      RT.call(B, "__palloc_announce_own_function", B.getVoidTy(), B.getInt64(Row));
  }
  B.CreateRetVoid();
  appendToGlobalCtors(M, Constructor, CalleeNoticePriority);
}

/// Whether V points at constant text that ends inside its object.
static bool isTerminatedConstant(Value *V, unsigned CharacterSize) {
  ConstantDataArraySlice Text;
  if (!getConstantDataArrayInfo(V, Text, CharacterSize * 8) || Text.Length == 0)
    return false;
  return !Text.Array || Text[Text.Length - 1] == 0;
}

static bool onlyReadsString(const libc_effect &Effect) {
  return Effect.rule >= LIBC_STRING && Effect.rule <= LIBC_DATE;
}

static bool isAboutOverlap(const libc_effect &Effect) {
  return Effect.rule == LIBC_OVERLAP || Effect.rule == LIBC_COPY_OVERLAP;
}

static bool mayDetour(const libc_effect &Effect) { return Effect.rule >= LIBC_STORE; }

static bool hasRule(const LibcRow &Row, libc_rule Rule) {
  return any_of(Row.effects(), [&](const libc_effect &Effect) { return Effect.rule == Rule; });
}

/// Whether a constant printf format has no conversion that follows a pointer.
static bool formatIsHarmless(CallBase &Call, const libc_effect &Effect) {
  bool HasList = Effect.operands[0];
  return !HasList && none_of(drop_begin(Call.args(), Effect.pointer),
                             [](Value *Argument) { return Argument->getType()->isPointerTy(); });
}

/// False if the call's constant arguments show that the effect does not happen, or is safe.
static bool needsCheck(CallBase &Call, const LibcRow &Row, const libc_effect &Effect) {
  if (Effect.pointer > Call.arg_size())
    return false;
  auto *Selector =
      Effect.when ? dyn_cast<ConstantInt>(Call.getArgOperand(Effect.when - 1)) : nullptr;
  if (Selector && uint32_t(Selector->getZExtValue()) != Effect.equals)
    return false;
  Value *Pointer = Call.getArgOperand(Effect.pointer - 1);
  bool IsOnPointerAlone = Effect.rule <= LIBC_DATE || Effect.rule == LIBC_STORE;
  if (!isPlainPointer(Pointer) || (IsOnPointerAlone && isa<ConstantPointerNull>(Pointer)))
    return false;
  return !isTerminatedConstant(Pointer, Row.Function->character_size) ||
         !(onlyReadsString(Effect) ||
           (Effect.rule == LIBC_FORMAT && formatIsHarmless(Call, Effect)));
}

/// Whether the effect is on one object of a fixed size, for which a variable plainly has room.
static bool fitsVariable(CallBase &Call, const libc_effect &Effect, const DataLayout &DL) {
  Value *Pointer = Call.getArgOperand(Effect.pointer - 1);
  uint64_t Room = 0;
  return is_contained({LIBC_READ, LIBC_WRITE, LIBC_STORE}, libc_rule(Effect.rule)) &&
         !Effect.operands[0] && isa<AllocaInst, GlobalVariable>(getUnderlyingObject(Pointer)) &&
         getObjectSize(Pointer, Room, DL, nullptr) && Room >= Effect.size;
}

/// Whether strict_memcmp or intercept_memcmp may have to excuse this effect.
static bool mayCompareTooMuch(CallBase &Call, const LibcRow &Row, const libc_effect &Effect,
                              const DataLayout &DL) {
  if (Row.isCxx() || !Row.name().contains("cmp") || Row.Function->character_size != 1)
    return false;
  auto *Count = dyn_cast<ConstantInt>(Call.getArgOperand(2));
  uint64_t Room = 0;
  return !Count || !getObjectSize(Call.getArgOperand(Effect.pointer - 1), Room, DL, nullptr) ||
         Room < Count->getZExtValue();
}

/// Whether the function does nothing with its pointers but what its row says. qsort hands them to
/// checked code, which looks them up, and a program's own function may do anything.
static bool keepsPointersToItself(const LibcRow &Row) {
  return (libc_name_is_reserved(Row.Function->name) && !Row.isCxx() &&
          !Row.name().contains("qsort")) ||
         hasRule(Row, LIBC_FORMAT) || hasRule(Row, LIBC_SCAN) || (Row.isOfLock() && !Row.isCxx());
}

bool LibCalls::checkDirectCall(CallBase &Call, Marker &M) {
  std::optional<LibcRow> Row = rowOf(Call);
  if (!Row)
    return false;
  M.IsCall = true;
  SmallVector<libc_effect> Open;
  copy_if(Row->effects(), std::back_inserter(Open),
          [&](const libc_effect &Effect) { return needsCheck(Call, *Row, Effect); });
  // At the strict level, a field has less room than its variable.
  auto Fits = [&](const libc_effect &Effect) {
    return !RT.Opts.Strict && fitsVariable(Call, Effect, M.DL);
  };
  // intercept_memmem needs the function's name.
  bool IsNamed = RT.Opts.AsAddressSanitizer && Row->name() == "memmem";
  if ((Row->isCheckedInline() && !IsNamed) || all_of(Open, Fits)) {
    for (const libc_effect &Effect : Open)
      if (RT.Opts.AsAddressSanitizer && !M.IsHot && mayCompareTooMuch(Call, *Row, Effect, M.DL))
        checkComparedBuffer(M.B, Call, *Row, Effect.pointer,
                            M.Roots.rootOf(Call.getArgOperand(Effect.pointer - 1)), RT);
      else if (!isAboutOverlap(Effect))
        M.access(Call.getArgOperand(Effect.pointer - 1), effectSize(M.B, Call, *Row, Effect),
                 Effect.rule == LIBC_READ || Effect.rule == LIBC_RANGE ? Mark::Read : Mark::Write);
  } else if (M.IsHot) {
    Remarks::skip(Call, "check of a call to " + Row->name());
  } else {
    checkInRuntime(Call, *Row, M);
  }
  return keepsPointersToItself(*Row);
}

void LibCalls::checkInRuntime(CallBase &Call, const LibcRow &Row, Marker &M) {
  // Constant text needs no bounds where it is read as a string.
  auto IsReadAsString = [&](unsigned Position) {
    return all_of(Row.effects(), [&](const libc_effect &Effect) {
      return Effect.pointer != Position || onlyReadsString(Effect) ||
             is_contained({LIBC_COMPARE, LIBC_COMPARE_CASE, LIBC_FORMAT, LIBC_SCAN},
                          libc_rule(Effect.rule));
    });
  };
  SmallVector<Value *> ArgumentRoots;
  for (unsigned I = 0; I < Call.arg_size(); ++I) {
    Value *Argument = Call.getArgOperand(I);
    bool NeedsRoot =
        isPlainPointer(Argument) && !(Row.isCxx() && I == 0) &&
        !(IsReadAsString(I + 1) && isTerminatedConstant(Argument, Row.Function->character_size));
    ArgumentRoots.push_back(NeedsRoot ? M.Roots.rootOf(Argument) : nullptr);
  }
  // Outside position-independent code, the callee's address would be that of a stub in the program,
  // which says nothing of whose function it is.
  auto *Callee = cast<Function>(Call.getCalledOperand());
  if (!libc_name_is_reserved(Row.Function->name) && Callee->hasDefaultVisibility())
    Callee->setDSOLocal(false);

  if (checkByDirectEntry(M.B, Call, Row, ArgumentRoots, RT))
    return;
  Value *ToCall = emitRuntimeCheck(M.B, Call, Row.Number, hasRule(Row, LIBC_PRINT), ArgumentRoots);
  if (none_of(Row.effects(), mayDetour))
    return;
  Call.setCalledOperand(ToCall);
  Detoured = &Call;
  // A report from a detour starts at the return address.
  if (auto *Plain = dyn_cast<CallInst>(&Call); Plain && !Plain->isMustTailCall())
    Plain->setTailCallKind(CallInst::TCK_NoTail);
}

void LibCalls::checkIndirectCall(CallBase &Call, Marker &M) {
  if (&Call == Detoured || Call.getCallingConv() != CallingConv::C || Call.hasOperandBundles() ||
      !hasListedSignature(Call))
    return;
  // A C++ method, or a function that takes a reference, is not one of libc's.
  for (unsigned I = 0; I < Call.arg_size(); ++I)
    if (Call.getParamDereferenceableBytes(I) || Call.paramHasAttr(I, Attribute::StructRet))
      return;
  if (M.IsHot) {
    Remarks::skip(Call, "check of an indirect call");
    return;
  }
  SmallVector<Value *> ArgumentRoots;
  for (Value *Argument : Call.args())
    ArgumentRoots.push_back(isPlainPointer(Argument) ? M.Roots.rootOf(Argument) : nullptr);

  IRBuilder<> B(&Call);
  auto Check = [&] {
    return emitRuntimeCheck(B, Call, PALLOC_ROW_BY_ADDRESS, /*Prints=*/true, ArgumentRoots);
  };
  if (++IndirectCalls[Call.getFunction()] > MostFilteredCalls) {
    Call.setCalledOperand(Check());
    return;
  }
  Value *Callee = Call.getCalledOperand();
  Value *Listed = RT.mayBeListedCallee(B, Callee);
  BasicBlock *Before = Call.getParent();
  BasicBlock *Cold = branchToCold(B, Listed);
  Value *ToCall = Check();
  B.SetInsertPoint(&Call);
  PHINode *Chosen = B.CreatePHI(Callee->getType(), 2);
  Chosen->addIncoming(Callee, Before);
  Chosen->addIncoming(ToCall, Cold);
  Call.setCalledOperand(Chosen);
}

AllocaInst *LibCalls::argumentArray(Function &F, unsigned Count) {
  IRBuilder<> B(&*F.getEntryBlock().begin());
  auto *Type = ArrayType::get(B.getInt64Ty(), 2 * Count);
  if (!Array || Array->getFunction() != &F) {
    Array = B.CreateAlloca(Type, nullptr, "palloc.arguments");
    hideFromSanitizers(Array);
  } else if (Array->getAllocatedType()->getArrayNumElements() < Type->getNumElements()) {
    Array->setAllocatedType(Type);
  }
  return Array;
}

Value *LibCalls::emitRuntimeCheck(IRBuilder<> &B, CallBase &Call, unsigned Row, bool Prints,
                                  ArrayRef<Value *> ArgumentRoots) {
  std::optional<OperandBundleUse> Fields = Call.getOperandBundle(FieldBundleTag);
  AllocaInst *Arguments = argumentArray(*Call.getFunction(), Call.arg_size() * (Fields ? 2 : 1));
  for (unsigned I = 0; Fields && I < Fields->Inputs.size(); ++I)
    B.CreateStore(Fields->Inputs[I],
                  B.CreateConstGEP1_64(B.getInt64Ty(), Arguments, 2 * Call.arg_size() + I));
  for (unsigned I = 0; I < Call.arg_size(); ++I) {
    Value *V = Call.getArgOperand(I);
    if (V->getType()->isIntegerTy())
      V = B.CreateSExtOrTrunc(V, B.getInt64Ty());
    else if (!V->getType()->isPointerTy())
      V = B.getInt64(0);
    Value *Root = ArgumentRoots[I] ? ArgumentRoots[I] : B.getInt64(0);
    // The tag tells Registration.cpp that only the root is looked up.
    hideFromSanitizers(B.CreateStore(V, B.CreateConstGEP1_64(B.getInt64Ty(), Arguments, 2 * I)));
    B.CreateStore(Root, B.CreateConstGEP1_64(B.getInt64Ty(), Arguments, 2 * I + 1));
  }

  // The runtime formats the text to learn its length, and so needs the real arguments.
  unsigned FirstExtra = Prints ? Call.getFunctionType()->getNumParams() : Call.arg_size();
  return RT.checkCall(B, Row, Call, Arguments, FirstExtra);
}

} // namespace palloc
