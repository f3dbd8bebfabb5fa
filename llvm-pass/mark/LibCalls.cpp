// Checks calls to the functions of libc/table.def.
#include "mark/LibCalls.h"

#include "llvm/Analysis/ValueTracking.h"

#include "checks/libc/effects.h"

using namespace llvm;

namespace palloc {

static const libc_function LibcTable[] = {
#define LIBC LIBC_ROW
#include "checks/libc/table.def"
#undef LIBC
};

LibCalls::LibCalls(Runtime &RT) : RT(RT) {
  for (unsigned Row = 0; Row < std::size(LibcTable); ++Row) {
    Rows[LibcTable[Row].name] = Row;
    Signatures.insert(LibcTable[Row].signature);
  }
}

static char signatureLetter(Type *T) {
  if (T->isPointerTy())
    return T->getPointerAddressSpace() == 0 ? 'p' : '?';
  if (T->isIntegerTy())
    return T->isIntegerTy(32) ? 'i' : T->isIntegerTy(64) ? 'z' : '?';
  return T->isVoidTy() ? 'v' : T->isFloatingPointTy() ? 'f' : '?';
}

static std::string signatureOf(const CallBase &Call) {
  FunctionType *Type = Call.getFunctionType();
  std::string Letters(1, signatureLetter(Type->getReturnType()));
  for (llvm::Type *Parameter : Type->params())
    Letters += signatureLetter(Parameter);
  return Type->isVarArg() ? Letters + '.' : Letters;
}

/// Whether V points at constant text that ends inside its object.
static bool isTerminatedConstant(Value *V, unsigned CharacterSize) {
  ConstantDataArraySlice Text;
  if (!getConstantDataArrayInfo(V, Text, CharacterSize * 8) || Text.Length == 0)
    return false;
  return !Text.Array || Text[Text.Length - 1] == 0;
}

/// Whether the rule reads no further than the terminator, and touches nothing else.
static bool onlyReadsString(const libc_effect &Effect) {
  return is_contained({LIBC_STRING, LIBC_STRING_FIND, LIBC_SPAN, LIBC_BREAK, LIBC_SEARCH,
                       LIBC_SEARCH_CASE, LIBC_INTEGER, LIBC_REAL},
                      libc_rule(Effect.rule));
}

/// Whether a constant printf format has no conversion that follows a pointer.
static bool formatIsHarmless(CallBase &Call, const libc_effect &Effect) {
  bool HasList = Effect.operands[0];
  return !HasList && none_of(drop_begin(Call.args(), Effect.pointer),
                             [](Value *Argument) { return Argument->getType()->isPointerTy(); });
}

static void markCountedEffect(CallBase &Call, const libc_function &Row, const libc_effect &Effect,
                              Marker &M) {
  IRBuilder<> &B = M.B;
  auto Count = [&](unsigned Position) {
    Value *V = Call.getArgOperand(Position - 1);
    if (V->getType()->isIntegerTy(32))
      V = B.CreateZExt(B.CreateBinaryIntrinsic(Intrinsic::smax, V, B.getInt32(0)), B.getInt64Ty());
    return V;
  };
  Value *Size = Count(Effect.operands[0]);
  Value *ItemSize = Effect.operands[1] ? Count(Effect.operands[1]) : B.getInt64(Row.character_size);
  if (ItemSize != B.getInt64(1)) {
    Value *Product = B.CreateBinaryIntrinsic(Intrinsic::umul_with_overflow, Size, ItemSize);
    Size = B.CreateSelect(B.CreateExtractValue(Product, 1), B.getInt64(UINT64_MAX),
                          B.CreateExtractValue(Product, 0));
  }
  M.access(Call.getArgOperand(Effect.pointer - 1), Size,
           Effect.rule == LIBC_WRITE ? Mark::Write : Mark::Read);
}

bool LibCalls::checkDirectCall(CallBase &Call, Marker &M) {
  auto *Callee = dyn_cast<Function>(Call.getCalledOperand());
  if (!Callee || !Callee->isDeclarationForLinker() || Call.isMustTailCall())
    return false;
  auto Found = Rows.find(GlobalValue::dropLLVMManglingEscape(Callee->getName()));
  if (Found == Rows.end() || signatureOf(Call) != LibcTable[Found->second].signature)
    return false;
  const libc_function &Row = LibcTable[Found->second];

  bool AllCounted = true, AllSafe = true, TakesInput = false;
  SmallVector<bool> Counted(Call.arg_size());
  for (const libc_effect &Effect : Row.effects) {
    if (Effect.rule == LIBC_END)
      break;
    bool IsCounted = is_contained({LIBC_READ, LIBC_WRITE}, libc_rule(Effect.rule));
    bool IsInput = is_contained({LIBC_INPUT, LIBC_INPUT_LINE}, libc_rule(Effect.rule));
    Counted[Effect.pointer - 1] = IsCounted || IsInput || Effect.rule == LIBC_FIND;
    AllCounted &= IsCounted;
    TakesInput |= IsInput || Effect.rule == LIBC_SCAN;
    AllSafe &=
        isTerminatedConstant(Call.getArgOperand(Effect.pointer - 1), Row.character_size) &&
        (onlyReadsString(Effect) || (Effect.rule == LIBC_FORMAT && formatIsHarmless(Call, Effect)));
  }
  if (AllSafe)
    return true;
  if (AllCounted) {
    for (const libc_effect &Effect : Row.effects)
      if (Effect.rule != LIBC_END)
        markCountedEffect(Call, Row, Effect, M);
    // qsort hands pointers to checked code, which looks them up.
    return !StringRef(Row.name).contains("qsort");
  }

  SmallVector<Value *> ArgumentRoots;
  for (unsigned I = 0; I < Call.arg_size(); ++I) {
    Value *Argument = Call.getArgOperand(I);
    bool NeedsRoot = isPlainPointer(Argument) &&
                     (Counted[I] || !isTerminatedConstant(Argument, Row.character_size));
    ArgumentRoots.push_back(NeedsRoot ? M.Roots.rootOf(Argument) : nullptr);
  }
  Value *ToCall = emitRuntimeCheck(M.B, Call, Found->second, ArgumentRoots);
  if (TakesInput)
    Call.setCalledOperand(ToCall);
  return true;
}

void LibCalls::checkIndirectCall(CallBase &Call, RootFinder &Roots) {
  if (Call.isMustTailCall() || Call.hasOperandBundles() || !Signatures.contains(signatureOf(Call)))
    return;
  // A C++ method, or a function that takes a reference, is not one of libc's.
  for (unsigned I = 0; I < Call.arg_size(); ++I)
    if (Call.getParamDereferenceableBytes(I) || Call.paramHasAttr(I, Attribute::StructRet))
      return;
  SmallVector<Value *> ArgumentRoots;
  for (Value *Argument : Call.args())
    ArgumentRoots.push_back(isPlainPointer(Argument) ? Roots.rootOf(Argument) : nullptr);

  IRBuilder<> B(&Call);
  Value *Callee = Call.getCalledOperand();
  Value *Listed = RT.mayBeListedCallee(B, Callee);
  BasicBlock *Before = Call.getParent();
  BasicBlock *Cold = branchToCold(B, Listed);
  Value *ToCall = emitRuntimeCheck(B, Call, PALLOC_ROW_BY_ADDRESS, ArgumentRoots);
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

Value *LibCalls::emitRuntimeCheck(IRBuilder<> &B, CallBase &Call, unsigned Row,
                                  ArrayRef<Value *> ArgumentRoots) {
  AllocaInst *Arguments = argumentArray(*Call.getFunction(), Call.arg_size());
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
  bool Prints = Row == PALLOC_ROW_BY_ADDRESS ||
                any_of(LibcTable[Row].effects,
                       [](const libc_effect &Effect) { return Effect.rule == LIBC_PRINT; });
  unsigned FirstExtra = Prints ? Call.getFunctionType()->getNumParams() : Call.arg_size();
  return RT.checkCall(B, Row, Call, Arguments, FirstExtra);
}

} // namespace palloc
