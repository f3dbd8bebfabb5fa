// The part of Runtime that calls lookups and slow paths: on x86-64, the stubs of checks/abi.h.
#include "support/Stubs.h"

#include "support/AssemblySyntax.h"
#include "support/RoomTable.h"

#include "llvm/IR/InlineAsm.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;

namespace palloc {

bool isForLinkTime(const Module &M) { return M.getModuleFlag("EnableSplitLTOUnit"); }

/// A call overwrites the red zone. A function that has none must not be inlined into one that has,
/// so this fails where a later optimiser is meant to inline.
static bool giveUpRedZone(Function &F) {
  if (isForLinkTime(*F.getParent()) || F.hasFnAttribute(Attribute::AlwaysInline))
    return false;
  F.addFnAttr(Attribute::NoRedZone);
  F.addFnAttr(Attribute::NoInline);
  return true;
}

/// Asking for an aligned stack also keeps the red zone clear, but costs a leaf two instructions.
CallInst *emitAssembly(IRBuilder<> &B, const std::string &Code, StringRef Constraints, Type *Result,
                       ArrayRef<Value *> Inputs) {
  SmallVector<Type *> Types(map_range(Inputs, [](Value *Input) { return Input->getType(); }));
  auto *Assembly =
      InlineAsm::get(FunctionType::get(Result, Types, false), inAttSyntax(Code),
                     (Constraints + ",~{flags}").str(), /*hasSideEffects=*/true,
                     /*isAlignStack=*/!giveUpRedZone(*B.GetInsertBlock()->getParent()));
  CallInst *Call = B.CreateCall(Assembly, Inputs);
  Call->setDoesNotThrow();
  Call->addFnAttr(Attribute::NoMerge);
  return Call;
}

/// Going through the GOT keeps the lazy binder, which changes registers, out of the way.
std::string callOf(StringRef Stub) { return ("callq *" + Stub + "@GOTPCREL(%rip)").str(); }

int64_t constantSize(const SlowCheck &C) { return cast<ConstantInt>(C.Size)->getSExtValue(); }

bool fitsOperand(const SlowCheck &C) {
  auto *Size = dyn_cast<ConstantInt>(C.Size);
  return !C.Variable && !C.Widened && !C.MayStray && Size && isUInt<8>(Size->getZExtValue());
}

std::optional<Span> fieldOf(const SlowCheck &C, const DataLayout &DL) {
  auto [Stem, Offset] = splitAddress(DL, C.Address);
  if (!fitsOperand(C) || Stem != C.Root ||
      !isInt<32 - PALLOC_SITE_END_SHIFT>(Offset + constantSize(C)))
    return std::nullopt;
  return Span{Offset, Offset + constantSize(C)};
}

std::string callWithOperand(StringRef Stub, const SlowCheck &C, Constant *How,
                            std::optional<Span> Field, Span Reach) {
  unsigned TooLow = C.ByRoom;
  if (Field)
    TooLow = Reach.Low >= 0 && Reach.High <= PALLOC_MOST_ROOM ? leastEntryFor(Reach.High) - 1
                                                              : PALLOC_FULL_ENTRY;
  uint32_t Operand = TooLow << PALLOC_SITE_TOO_LOW_SHIFT;
  Operand |= constantSize(C) << PALLOC_SITE_SIZE_SHIFT;
  Operand |= cast<ConstantInt>(How)->getZExtValue() << PALLOC_SITE_HOW_SHIFT;
  Operand |= uint32_t(Field ? Field->High : 0) << PALLOC_SITE_END_SHIFT;
  return formatv("{0}\n\t.byte {1}\n\t.long {2:x}", callOf(Stub), PALLOC_SITE_OPCODE, Operand);
}

static Bounds unpackBounds(IRBuilder<> &B, Value *Pair) {
  return {B.CreateExtractValue(Pair, 0),
          B.CreateConstGEP1_64(B.getInt64Ty(), B.CreateExtractValue(Pair, 1), 1)};
}

Bounds Runtime::lookup(IRBuilder<> &B, Value *Root) {
  if (!HasStubs)
    return unpackBounds(B, call(B, "__palloc_lookup", BoundsType, Root));
  Value *Pair = emitAssembly(B, callOf("__palloc_lookup_stub"), "={dx},={ax},1", BoundsType, Root);
  return {B.CreateExtractValue(Pair, 0), B.CreateExtractValue(Pair, 1)};
}

Bounds Runtime::lookupShortly(IRBuilder<> &B, Value *Root) {
  if (!HasStubs)
    return lookup(B, Root);
  Value *Pair =
      emitAssembly(B, callOf("__palloc_short_lookup"), "={dx},={ax},1,~{r11}", BoundsType, Root);
  return {B.CreateExtractValue(Pair, 0), B.CreateExtractValue(Pair, 1)};
}

CallInst *Runtime::callRangeStub(IRBuilder<> &B, const SlowCheck &C) {
  if (!HasStubs)
    return callCheck(B, C);
  return emitAssembly(B, callOf("__palloc_range_stub"), "={ax},={dx},{r11},{r10},0,1", BoundsType,
                      {C.Root, C.Address, C.Size, how(C)});
}

void Runtime::check(IRBuilder<> &B, ArrayRef<SlowCheck> Checks) {
  const DataLayout &DL = M.getDataLayout();
  SmallVector<Span> Reaches(Checks.size() + 1);
  for (size_t I = Checks.size(); I--;) {
    Reaches[I] = Reaches[I + 1];
    Reaches[I].include(fieldOf(Checks[I], DL).value_or(Span()));
  }
  Value *Unpassed = nullptr;
  for (auto [C, Reach] : zip_first(Checks, Reaches)) {
    B.SetCurrentDebugLocation(C.Place);
    if (!HasStubs || !fitsOperand(C))
      callRangeStub(B, C);
    else if (std::optional<Span> Field = fieldOf(C, DL))
      Unpassed = emitAssembly(B, callWithOperand("__palloc_field_stub", C, how(C), Field, Reach),
                              "={r11},0", Pointer, Unpassed ? Unpassed : C.Root);
    else
      emitAssembly(B, callWithOperand("__palloc_index_stub", C, how(C)), "{r11},{r10}",
                   B.getVoidTy(), {C.Root, C.Address});
  }
}

Bounds Runtime::checkAndRefresh(IRBuilder<> &B, const SlowCheck &C) {
  return unpackBounds(B, callRangeStub(B, C));
}

Value *Runtime::probeFails(IRBuilder<> &B, const SlowCheck &C) {
  return B.CreateIsNull(B.CreateExtractValue(callRangeStub(B, C), 1));
}

bool Runtime::isQuickByCall(const SlowCheck &C) const { return HasStubs && fitsOperand(C); }

void Runtime::checkByCall(IRBuilder<> &B, ArrayRef<SlowCheck> Checks) {
  auto IsField = [&](const SlowCheck &C) {
    std::optional<Span> Field = fieldOf(C, M.getDataLayout());
    return Field && Field->Low >= 0;
  };
  if (all_of(Checks, IsField) && (usesRoomTable() || Checks.size() > 1)) {
    check(B, Checks);
    return;
  }
  for (const SlowCheck &C : Checks) {
    B.SetCurrentDebugLocation(C.Place);
    if (isQuickByCall(C))
      emitAssembly(B, callWithOperand("__palloc_quick_stub", C, how(C)),
                   "={ax},0,{r10},~{dx},~{r11}", Pointer, {C.Root, C.Address});
    else
      callRangeStub(B, C);
  }
}

bool Runtime::callFieldCheck(IRBuilder<> &B, const SlowCheck &C) {
  std::optional<Span> Field = fieldOf(C, M.getDataLayout());
  if (!Field || Field->Low < 0 || C.Kind > PALLOC_WRITE)
    return false;
  call(B, "__palloc_check_at", B.getVoidTy(),
       {C.Root, B.getInt64(Field->High << PALLOC_PACKED_OFFSET_SHIFT |
                           constantSize(C) << PALLOC_PACKED_SIZE_SHIFT | C.Kind | LevelBits)});
  return true;
}

} // namespace palloc
