// Emits calls to the runtime and reads of its tables.
#include "support/Runtime.h"

#include "support/Addresses.h"
#include "support/AssemblySyntax.h"
#include "support/Mark.h"
#include "support/RoomTable.h"
#include "support/Tags.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/InlineAsm.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/MDBuilder.h"

using namespace llvm;

namespace palloc {

void createColdBranch(IRBuilder<> &B, Value *Condition, BasicBlock *Cold, BasicBlock *Usual) {
  constexpr uint32_t UsualWeight = 1 << 20;
  if (Instruction *Old = B.GetInsertBlock()->getTerminator()) {
    BasicBlock *Block = Old->getParent();
    Old->eraseFromParent();
    B.SetInsertPoint(Block);
  }
  B.CreateCondBr(Condition, Cold, Usual,
                 MDBuilder(B.getContext()).createBranchWeights(1, UsualWeight));
}

BasicBlock *branchToCold(IRBuilder<> &B, Value *Condition) {
  DebugLoc Location = B.getCurrentDebugLocation();
  BasicBlock *Before = B.GetInsertBlock();
  BasicBlock *Rest = Before->splitBasicBlock(B.GetInsertPoint());
  BasicBlock *Cold = BasicBlock::Create(B.getContext(), "", Before->getParent());
  createColdBranch(B, Condition, Cold, Rest);
  B.SetInsertPoint(Cold);
  B.SetInsertPoint(B.CreateBr(Rest));
  B.SetCurrentDebugLocation(Location);
  return Cold;
}

void hideFromSanitizers(Instruction *I) {
  I->setMetadata(LLVMContext::MD_nosanitize, MDNode::get(I->getContext(), {}));
}

Runtime::Runtime(Module &M, const Options &Opts)
    : Opts(Opts), M(M), LevelBits(Opts.Harden ? PALLOC_BRIEF : 0),
      HasStubs(Triple(M.getTargetTriple()).getArch() == Triple::x86_64),
      Word(Type::getInt64Ty(M.getContext())), Pointer(PointerType::getUnqual(M.getContext())),
      BoundsType(StructType::get(Word, Pointer)) {}

/// The loader fills in the GOT before it runs any ifunc resolver, and the PLT only afterwards. Its
/// lazy binder also takes kilobytes of stack.
static FunctionCallee declare(Module &M, StringRef Name, FunctionType *Type) {
  FunctionCallee Callee = M.getOrInsertFunction(Name, Type);
  if (auto *F = dyn_cast<Function>(Callee.getCallee()); F && F->isDeclaration())
    F->addFnAttr(Attribute::NonLazyBind);
  return Callee;
}

CallInst *Runtime::call(IRBuilder<> &B, StringRef Name, Type *Result, ArrayRef<Value *> Arguments) {
  SmallVector<Type *> Types;
  for (Value *Argument : Arguments)
    Types.push_back(Argument->getType());
  CallInst *Call =
      B.CreateCall(declare(M, Name, FunctionType::get(Result, Types, false)), Arguments);
  Call->setDoesNotThrow();
  // Each site keeps its own return address, so that a report has the right line.
  Call->addFnAttr(Attribute::NoMerge);
  Call->setTailCallKind(CallInst::TCK_NoTail);
  return Call;
}

static Bounds unpackBounds(IRBuilder<> &B, Value *Pair) {
  return {B.CreateExtractValue(Pair, 0),
          B.CreateConstGEP1_64(B.getInt64Ty(), B.CreateExtractValue(Pair, 1), 1)};
}

void Runtime::startFunction(const Function &F) {
  InLeaf = none_of(instructions(F), [](const Instruction &I) {
    auto *Call = dyn_cast<CallBase>(&I);
    return Call && !isa<IntrinsicInst, Mark>(Call) && !Call->isInlineAsm() &&
           !(Call->isTailCall() && Call->getNextNode()->isTerminator());
  });
}

static Value *loadField(IRBuilder<> &B, Value *Entry, size_t Offset, bool Volatile = false) {
  LoadInst *Load =
      B.CreateLoad(B.getInt64Ty(), B.CreateConstGEP1_64(B.getInt8Ty(), Entry, Offset), Volatile);
  hideFromSanitizers(Load);
  return Load;
}

Slot Runtime::findSlot(IRBuilder<> &B, Value *Within, bool UsesBase) {
  // In an executable the linker turns the GOT load into a plain address.
  auto *EntryType = ArrayType::get(Word, sizeof(palloc_zone) / sizeof(uint64_t));
  Constant *Table =
      M.getOrInsertGlobal("__palloc_zones_v1", ArrayType::get(EntryType, PALLOC_ZONE_COUNT));
  Value *Address = B.CreatePtrToInt(Within, Word);
  Value *Position =
      B.CreateAnd(B.CreateLShr(Address, PALLOC_ZONE_SHIFT - Log2_64(sizeof(palloc_zone))),
                  (PALLOC_ZONE_COUNT - 1) * sizeof(palloc_zone));
  Value *Entry = B.CreateGEP(B.getInt8Ty(), Table, Position, "zone");
  Value *Limit = loadField(B, Entry, offsetof(palloc_zone, limit));
  Value *Reciprocal = loadField(B, Entry, offsetof(palloc_zone, reciprocal));
  Value *SlotSize = loadField(B, Entry, offsetof(palloc_zone, slot_size));
  Value *Product = B.CreateMul(B.CreateZExt(Address, B.getInt128Ty()),
                               B.CreateZExt(Reciprocal, B.getInt128Ty()));
  Value *Index = B.CreateTrunc(B.CreateLShr(Product, 64), Word);
  Value *Base = B.CreateMul(Index, SlotSize, "base");
  Value *SlotEnd = UsesBase ? B.CreateAdd(Base, SlotSize)
                            : B.CreateMul(B.CreateAdd(Index, B.getInt64(1)), SlotSize);
  return {{Base, B.CreateIntToPtr(SlotEnd, Pointer, "slot.end")},
          Index,
          SlotSize,
          B.CreateICmpUGE(Address, Limit)};
}

Value *Runtime::isNoView(IRBuilder<> &B, Value *Root, const Slot &Viewed) {
  auto *EntryType = ArrayType::get(Word, sizeof(palloc_slot_view) / sizeof(uint64_t));
  Constant *Table = M.getOrInsertGlobal("__palloc_slot_guests",
                                        ArrayType::get(EntryType, PALLOC_SLOT_VIEW_COUNT));
  Value *Entry =
      B.CreateGEP(EntryType, Table, B.CreateAnd(Viewed.Index, PALLOC_SLOT_VIEW_COUNT - 1));
  auto Differs = [&](size_t Offset, Value *Expected) {
    Value *Found = loadField(B, Entry, Offset, /*Volatile=*/true);
    return B.CreateICmpNE(Found, B.CreatePtrToInt(Expected, Word));
  };
  Value *OtherRoot = Differs(offsetof(palloc_slot_view, root), Root);
  return B.CreateOr(OtherRoot,
                    Differs(offsetof(palloc_slot_view, slot_end), Viewed.Limits.EndWord));
}

Value *Runtime::loadEnd(IRBuilder<> &B, Value *EndWord) {
  // Volatile, because LLVM believes that free and realloc leave other memory alone.
  LoadInst *End =
      B.CreateLoad(Word, B.CreateGEP(Word, EndWord, B.getInt64(-1)), /*isVolatile=*/true, "end");
  hideFromSanitizers(End);
  return End;
}

Value *Runtime::loadBaseSlack(IRBuilder<> &B) {
  return loadField(B, M.getOrInsertGlobal("__palloc_base_slack", Word), 0, /*Volatile=*/true);
}

namespace {
/// A call to a stub, as inline assembly. The stub pops what was pushed for it. Going through the
/// GOT keeps the lazy binder, which changes registers, out of the way.
class StubCall {
public:
  /// A leaf steps over its red zone. Elsewhere it is shorter, and free, to tell the compiler that
  /// the assembly needs a stack, which it then keeps the red zone clear for.
  explicit StubCall(bool AsLeaf) : AsLeaf(AsLeaf) {
    if (AsLeaf)
      Code = "addq $$-" + utostr(PALLOC_RED_ZONE) + ", %rsp\n\t";
  }

  void addOutput(StringRef Register) { addConstraint("={" + Register + "}"); }

  void addInput(Value *V, const Twine &Constraint) {
    addConstraint(Constraint);
    Inputs.push_back(V);
  }

  /// Call this after all operands are added.
  void addClobber(StringRef Register) { Constraints += ("~{" + Register + "},").str(); }

  void push(Value *V) {
    auto *Number = dyn_cast<ConstantInt>(V);
    if (Number && isInt<32>(Number->getSExtValue())) {
      Code += "pushq $$" + itostr(Number->getSExtValue()) + "\n\t";
      return;
    }
    if (Inputs.empty() || Inputs.back() != V)
      addInput(V, "r");
    Code += "pushq $" + utostr(OperandCount - 1) + "\n\t";
  }

  CallInst *emit(IRBuilder<> &B, StringRef Stub, Type *Result) {
    SmallVector<Type *> Types;
    for (Value *Input : Inputs)
      Types.push_back(Input->getType());
    auto *Assembly = InlineAsm::get(FunctionType::get(Result, Types, false),
                                    inAttSyntax(Code + "callq *" + Stub.str() + "@GOTPCREL(%rip)"),
                                    Constraints + "~{flags}", /*hasSideEffects=*/true,
                                    /*isAlignStack=*/!AsLeaf);
    CallInst *Call = B.CreateCall(Assembly, Inputs);
    Call->setDoesNotThrow();
    Call->addFnAttr(Attribute::NoMerge);
    return Call;
  }

private:
  void addConstraint(const Twine &Constraint) {
    Constraints += (Constraint + ",").str();
    ++OperandCount;
  }

  bool AsLeaf;
  std::string Code, Constraints;
  unsigned OperandCount = 0;
  SmallVector<Value *> Inputs;
};
} // namespace

Bounds Runtime::lookup(IRBuilder<> &B, Value *Root) {
  if (!HasStubs)
    return unpackBounds(B, call(B, "__palloc_lookup", BoundsType, Root));
  StubCall Stub(InLeaf);
  Stub.addOutput("dx");
  Stub.addOutput("ax");
  Stub.addInput(Root, "1");
  Value *Pair =
      Stub.emit(B, InLeaf ? "__palloc_lookup_leaf_stub" : "__palloc_lookup_stub", BoundsType);
  return {B.CreateExtractValue(Pair, 0), B.CreateExtractValue(Pair, 1)};
}

Constant *Runtime::how(const SlowCheck &C) const {
  bool Counted = C.Kind == PALLOC_READ && (C.Widened || !isa<Constant>(C.Size));
  Constant *Bits = ConstantInt::get(Word, C.Kind | LevelBits | (Counted ? PALLOC_COUNTED : 0));
  if (!C.Variable)
    return Bits;
  return ConstantExpr::getPtrToInt(
      ConstantExpr::getGetElementPtr(Type::getInt8Ty(M.getContext()), C.Variable, Bits), Word);
}

CallInst *Runtime::callStub(IRBuilder<> &B, const SlowCheck &C, bool Refresh) {
  StubCall Stub(/*AsLeaf=*/true);
  if (Refresh) {
    Stub.addOutput("ax");
    Stub.addOutput("dx");
  }
  for (Value *Operand : {static_cast<Value *>(how(C)), C.Size, C.Address, C.Root})
    Stub.push(Operand);
  return Refresh ? Stub.emit(B, "__palloc_refresh_stub", BoundsType)
                 : Stub.emit(B, "__palloc_check_stub", B.getVoidTy());
}

static bool isPackable(const SlowCheck &C) {
  constexpr unsigned SizeBits = PALLOC_PACKED_OFFSET_SHIFT - PALLOC_PACKED_SIZE_SHIFT;
  auto *Size = dyn_cast<ConstantInt>(C.Size);
  return !C.Variable && !C.Widened && Size && isUInt<SizeBits>(Size->getZExtValue());
}

bool Runtime::hasShortForm(const SlowCheck &C) const { return HasStubs && isPackable(C); }

static bool isPackableOffset(int64_t Offset) {
  return isInt<32 - PALLOC_PACKED_OFFSET_SHIFT>(Offset);
}

static int64_t packedSize(const SlowCheck &C) { return cast<ConstantInt>(C.Size)->getSExtValue(); }

Constant *Runtime::pack(const SlowCheck &C, int64_t Offset) const {
  return ConstantInt::getSigned(Word, Offset * (1 << PALLOC_PACKED_OFFSET_SHIFT) |
                                          packedSize(C) << PALLOC_PACKED_SIZE_SHIFT | C.Kind |
                                          LevelBits);
}

Bounds Runtime::lookupShortly(IRBuilder<> &B, Value *Root) {
  StubCall Stub(/*AsLeaf=*/false);
  Stub.addOutput("dx");
  Stub.addOutput("ax");
  Stub.addInput(Root, "1");
  Stub.addClobber("r11");
  Value *Pair = Stub.emit(B, "__palloc_short_lookup", BoundsType);
  return {B.CreateExtractValue(Pair, 0), B.CreateExtractValue(Pair, 1)};
}

void Runtime::checkShortly(IRBuilder<> &B, const SlowCheck &C, int64_t Offset) {
  int64_t End = Offset + packedSize(C);
  bool IsField = C.Address == C.Root && Offset >= 0 && isPackableOffset(End);
  StubCall Stub(/*AsLeaf=*/false);
  Stub.addOutput("ax");
  Stub.addOutput("r10");
  Stub.addInput(C.Root, "0");
  if (!IsField)
    Stub.addInput(Offset ? B.CreateGEP(B.getInt8Ty(), C.Address, B.getInt64(Offset)) : C.Address,
                  "1");
  Stub.push(pack(C, IsField ? End : 0));
  Stub.addClobber("dx");
  Stub.addClobber("r11");
  Stub.emit(B, IsField ? "__palloc_short_field" : "__palloc_short_access",
            StructType::get(Pointer, Pointer));
}

void Runtime::checkCompactly(IRBuilder<> &B, SlowCheck C, int64_t Offset) {
  bool Packs = hasShortForm(C);
  if (Offset && !(Packs && isPackableOffset(Offset))) {
    C.Address = B.CreateGEP(B.getInt8Ty(), C.Address, B.getInt64(Offset));
    Offset = 0;
  }
  if (!Packs) {
    check(B, C);
    return;
  }
  StubCall Stub(InLeaf);
  Stub.push(pack(C, Offset));
  Stub.push(C.Address);
  Stub.push(C.Root);
  Stub.emit(B, InLeaf ? "__palloc_access_leaf_stub" : "__palloc_access_stub", B.getVoidTy());
}

void Runtime::check(IRBuilder<> &B, const SlowCheck &C) {
  if (HasStubs)
    callStub(B, C, /*Refresh=*/false);
  else
    callCheck(B, C);
}

Bounds Runtime::checkAndRefresh(IRBuilder<> &B, const SlowCheck &C) {
  return unpackBounds(B, HasStubs ? callStub(B, C, /*Refresh=*/true) : callCheck(B, C));
}

Value *Runtime::probeFails(IRBuilder<> &B, const SlowCheck &C) {
  Value *Answer = HasStubs ? callStub(B, C, /*Refresh=*/true) : callCheck(B, C);
  return B.CreateIsNull(B.CreateExtractValue(Answer, 1));
}

CallInst *Runtime::callCheck(IRBuilder<> &B, const SlowCheck &C) {
  return call(B, "__palloc_check", BoundsType, {C.Root, C.Address, C.Size, how(C)});
}

bool Runtime::callFieldCheck(IRBuilder<> &B, const SlowCheck &C) {
  auto [Stem, Offset] = splitAddress(M.getDataLayout(), C.Address);
  if (!isPackable(C) || C.Kind > PALLOC_WRITE || Stem != C.Root || Offset < 0 ||
      !isPackableOffset(Offset + packedSize(C)))
    return false;
  call(B, "__palloc_check_at", B.getVoidTy(), {C.Root, pack(C, Offset + packedSize(C))});
  return true;
}

Function *Runtime::queryHelper() {
  constexpr StringLiteral Name = "palloc.check_by_queries.v1";
  if (Function *Known = M.getFunction(Name))
    return Known;
  auto *Type = FunctionType::get(BoundsType, {Pointer, Pointer, Word, Word}, false);
  Function *Helper = Function::Create(Type, GlobalValue::LinkOnceODRLinkage, Name, M);
  Helper->setVisibility(GlobalValue::HiddenVisibility);
  Helper->setComdat(M.getOrInsertComdat(Name));
  Helper->setUWTableKind(UWTableKind::Default);
  Helper->addFnAttr(Attribute::NoInline);
  Helper->addFnAttr(DoneTag);
  Value *Root = Helper->getArg(0), *Address = Helper->getArg(1), *Size = Helper->getArg(2);

  IRBuilder<> B(BasicBlock::Create(M.getContext(), "", Helper));
  Value *Base = call(B, "palloc_object_base", Pointer, Root);
  Value *ObjectSize = call(B, "palloc_object_size", Word, Root);
  Value *Offset = B.CreateSub(B.CreatePtrToInt(Address, Word), B.CreatePtrToInt(Base, Word));
  Value *Fails = B.CreateOr({B.CreateIsNull(Base), B.CreateICmpUGT(Offset, ObjectSize),
                             B.CreateICmpUGT(Size, B.CreateSub(ObjectSize, Offset))});
  BasicBlock *Slow = BasicBlock::Create(M.getContext(), "slow", Helper);
  BasicBlock *Passed = BasicBlock::Create(M.getContext(), "passed", Helper);
  B.CreateCondBr(Fails, Slow, Passed);
  B.SetInsertPoint(Passed);
  B.CreateRet(Constant::getNullValue(BoundsType));
  // The queries know only live heap objects. The tail call leaves the program as the caller.
  B.SetInsertPoint(Slow);
  CallInst *Check = call(B, "__palloc_check", BoundsType, {Root, Address, Size, Helper->getArg(3)});
  Check->setTailCallKind(CallInst::TCK_MustTail);
  B.CreateRet(Check);
  return Helper;
}

void Runtime::checkByQueries(IRBuilder<> &B, const SlowCheck &C) {
  call(B, queryHelper()->getName(), BoundsType, {C.Root, C.Address, C.Size, how(C)});
}

Value *Runtime::mayBeListedCallee(IRBuilder<> &B, Value *Callee) {
  Constant *Filter = M.getOrInsertGlobal("__palloc_callee_filter",
                                         ArrayType::get(B.getInt8Ty(), PALLOC_CALLEE_FILTER_SIZE));
  Value *Hash =
      B.CreateAnd(B.CreateLShr(B.CreatePtrToInt(Callee, Word), PALLOC_CALLEE_FILTER_SHIFT),
                  PALLOC_CALLEE_FILTER_SIZE - 1);
  return B.CreateIsNotNull(B.CreateLoad(B.getInt8Ty(), B.CreateGEP(B.getInt8Ty(), Filter, Hash)));
}

Constant *Runtime::howOfCall(unsigned Row, const CallBase &Call) const {
  unsigned Bits = LevelBits | (Opts.Harden ? 0 : PALLOC_CALL_OVERLAPS);
  Bits |= Call.getOperandBundle(FieldBundleTag) ? PALLOC_CALL_HAS_FIELDS : 0;
  return ConstantInt::get(Word, Row * (PALLOC_HOW_MASK + 1) | Bits);
}

CallInst *Runtime::checkCallDirectly(IRBuilder<> &B, StringRef Entry, unsigned Row, CallBase &Call,
                                     ArrayRef<Value *> Rest) {
  SmallVector<Value *> Operands = {howOfCall(Row, Call), Call.getCalledOperand()};
  append_range(Operands, Rest);
  CallInst *Check = call(B, Entry, B.getVoidTy(), Operands);
  Check->addFnAttr(Attribute::NoFree);
  Check->addFnAttr(Attribute::NoSync);
  return Check;
}

Value *Runtime::checkCall(IRBuilder<> &B, unsigned Row, CallBase &Call, Value *Arguments,
                          unsigned FirstExtra) {
  SmallVector<Value *> Operands = {howOfCall(Row, Call), Call.getCalledOperand(), Arguments,
                                   B.getInt64(Call.arg_size())};
  SmallVector<AttributeSet> Attributes(Operands.size());
  for (unsigned I = FirstExtra; I < Call.arg_size(); ++I) {
    Operands.push_back(Call.getArgOperand(I));
    Attributes.push_back(Call.getAttributes().getParamAttrs(I));
  }
  auto *Type = FunctionType::get(Pointer, {Word, Pointer, Pointer, Word}, /*isVarArg=*/true);
  CallInst *Check = B.CreateCall(declare(M, "__palloc_check_call", Type), Operands);
  Check->setAttributes(AttributeList::get(M.getContext(), {}, {}, Attributes));
  Check->addFnAttr(Attribute::NoMerge);
  Check->addFnAttr(Attribute::NoFree);
  Check->addFnAttr(Attribute::NoSync);
  return Check;
}

void Runtime::registerGlobals(IRBuilder<> &B, Constant *Table, uint64_t Count) {
  call(B, "__palloc_checked_code_needs_libpalloc2_v1", B.getVoidTy(), {Table, B.getInt64(Count)});
  call(B, "__palloc_checked_code_needs_libpalloc2_v2", B.getVoidTy(),
       usesRoomTable() ? roomView(M) : ConstantPointerNull::get(Pointer));
  if (!Opts.Harden)
    call(B, "__palloc_announce_level", B.getVoidTy(),
         B.getInt64(Opts.Strict ? PALLOC_LEVEL_STRICT : PALLOC_LEVEL_FULL));
}

void Runtime::unregisterGlobals(IRBuilder<> &B, Constant *Table, uint64_t Count) {
  call(B, "__palloc_unregister_globals", B.getVoidTy(), {Table, B.getInt64(Count)});
  if (usesRoomTable())
    call(B, "__palloc_remove_room_view", B.getVoidTy(), roomView(M));
}

} // namespace palloc
