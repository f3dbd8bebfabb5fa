// Finds functions in the tables of runtime/checks/libc.
#include "mark/LibcTable.h"

#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"

using namespace llvm;

namespace palloc {
namespace {

struct LibcIndex {
  StringMap<LibcRow> Rows;
  StringSet<> Signatures;
};

} // namespace

/// A call does not show which integers are signed.
static std::string visibleSignature(const libc_function &Function) {
  std::string Letters = Function.signature;
  std::replace(Letters.begin(), Letters.end(), 'l', 'z');
  return Letters;
}

static const LibcIndex &libcIndex() {
  static const LibcIndex Index = [] {
    LibcIndex Made;
    for (unsigned First = 0; function_in_row(First); First += LIBC_TABLE_SPAN)
      for (unsigned Number = First; function_in_row(Number); ++Number) {
        LibcRow Row = {Number, function_in_row(Number)};
        Made.Rows.try_emplace(Row.Function->symbol, Row);
        if (!Row.isCxx())
          Made.Signatures.insert(visibleSignature(*Row.Function));
      }
    return Made;
  }();
  return Index;
}

ArrayRef<libc_effect> LibcRow::effects() const {
  return ArrayRef<libc_effect>(Function->effects).take_while([](const libc_effect &Effect) {
    return Effect.rule != LIBC_END;
  });
}

bool LibcRow::isCxx() const { return name().contains("::"); }

bool LibcRow::isCore() const { return Number < LIBC_TABLE_SPAN; }

bool LibcRow::isOfLock() const { return Function->effects[0].rule == LIBC_LOCK; }

bool LibcRow::isCheckedInline() const {
  if (isOfLock())
    return true;
  // Only the runtime knows whose function it is, and the sizes of the target's C types.
  return libc_name_is_reserved(Function->name) && all_of(effects(), [&](const libc_effect &Effect) {
           return (!Effect.size || isCxx()) && !Effect.when &&
                  is_contained({LIBC_READ, LIBC_WRITE, LIBC_RANGE, LIBC_OVERLAP},
                               libc_rule(Effect.rule));
         });
}

bool LibcRow::hasEffectsOf(const LibcRow &Other) const {
  static_assert(std::has_unique_object_representations_v<libc_effect>);
  return memcmp(Function->effects, Other.Function->effects, sizeof Function->effects) == 0;
}

/// libc++ tags its inline functions with its version, as in B8ne190107.
static std::string withoutAbiTags(StringRef Symbol) {
  std::string Plain;
  while (!Symbol.empty()) {
    StringRef Rest = Symbol;
    unsigned Length = 0;
    if (Rest.consume_front("B") && !Rest.consumeInteger(10, Length) && Length <= Rest.size()) {
      Symbol = Rest.drop_front(Length);
    } else {
      Plain += Symbol.front();
      Symbol = Symbol.drop_front();
    }
  }
  return Plain;
}

std::optional<LibcRow> rowNamed(StringRef Symbol) {
  const StringMap<LibcRow> &Rows = libcIndex().Rows;
  auto Found = Rows.find(Symbol);
  if (Found == Rows.end())
    return std::nullopt;
  return Found->second;
}

std::optional<LibcRow> rowNamedAs(const Function &F) {
  StringRef Symbol = GlobalValue::dropLLVMManglingEscape(F.getName());
  bool IsOfLibcxx = Symbol.take_front(sizeof "_ZNKSt3__1").contains("St3__1");
  return IsOfLibcxx ? rowNamed(withoutAbiTags(Symbol)) : rowNamed(Symbol);
}

static char signatureLetter(Type *T) {
  if (T->isPointerTy())
    return T->getPointerAddressSpace() == 0 ? 'p' : '?';
  if (T->isIntegerTy(1) || T->isIntegerTy(8))
    return 'c';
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

/// A thunk passes its own variadic arguments on.
static bool forwardsUnseenArguments(const CallBase &Call) {
  return Call.isMustTailCall() && Call.getFunctionType()->isVarArg();
}

std::optional<LibcRow> rowOf(const CallBase &Call) {
  auto *Callee = dyn_cast<Function>(Call.getCalledOperand());
  if (!Callee || Callee->isIntrinsic() || forwardsUnseenArguments(Call))
    return std::nullopt;
  std::optional<LibcRow> Row = rowNamedAs(*Callee);
  // The linker may take the library's copy of a template in place of the module's.
  if (!Row || !(Callee->isDeclarationForLinker() || (Row->isCxx() && !Callee->hasLocalLinkage())) ||
      signatureOf(Call) != visibleSignature(*Row->Function))
    return std::nullopt;
  return Row;
}

bool hasListedSignature(const CallBase &Call) {
  return !forwardsUnseenArguments(Call) && libcIndex().Signatures.contains(signatureOf(Call));
}

static Value *countAt(IRBuilder<> &B, const CallBase &Call, const LibcRow &Row, unsigned Position) {
  Value *Count = Call.getArgOperand(Position - 1);
  if (Row.Function->signature[Position] == 'z')
    return Count;
  Value *Zero = Constant::getNullValue(Count->getType());
  return B.CreateZExt(B.CreateSelect(B.CreateICmpSLT(Count, Zero), Zero, Count), B.getInt64Ty());
}

static Value *saturatingProduct(IRBuilder<> &B, Value *Left, Value *Right) {
  auto *A = dyn_cast<ConstantInt>(Left), *C = dyn_cast<ConstantInt>(Right);
  if (A && C)
    return B.getInt(A->getValue().umul_sat(C->getValue()));
  if (Right == B.getInt64(1))
    return Left;
  Value *Product = B.CreateBinaryIntrinsic(Intrinsic::umul_with_overflow, Left, Right);
  return B.CreateSelect(B.CreateExtractValue(Product, 1), B.getInt64(UINT64_MAX),
                        B.CreateExtractValue(Product, 0));
}

Value *effectSize(IRBuilder<> &B, const CallBase &Call, const LibcRow &Row,
                  const libc_effect &Effect) {
  auto Address = [&](unsigned Position) {
    return B.CreatePtrToInt(Call.getArgOperand(Position - 1), B.getInt64Ty());
  };
  auto Count = [&](unsigned Operand) { return countAt(B, Call, Row, Effect.operands[Operand]); };
  Value *Unit = B.getInt64(Effect.size ? Effect.size : Row.Function->character_size);
  if (Effect.rule == LIBC_RANGE) {
    Value *End = Address(Effect.operands[0]);
    return B.CreateSub(End, Address(Effect.pointer));
  }
  if (Effect.rule == LIBC_OVERLAP)
    return saturatingProduct(B, Count(1), Unit);
  if (!Effect.operands[0])
    return Unit;
  Value *Items = Count(0);
  return saturatingProduct(B, Items, Effect.operands[1] ? Count(1) : Unit);
}

} // namespace palloc
