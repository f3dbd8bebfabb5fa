// Emits calls to the runtime and reads of its tables.
#include "support/Runtime.h"

#include "support/RoomTable.h"
#include "support/Tags.h"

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

void Runtime::callKeepingRegisters(IRBuilder<> &B, StringRef HelperName, StringRef Name,
                                   ArrayRef<Value *> Arguments) {
  Function *Helper = M.getFunction(HelperName);
  if (!Helper) {
    SmallVector<Type *> Types;
    for (Value *Argument : Arguments)
      Types.push_back(Argument->getType());
    Helper = Function::createWithDefaultAttr(FunctionType::get(B.getVoidTy(), Types, false),
                                             GlobalValue::InternalLinkage, /*AddrSpace=*/0,
                                             HelperName, &M);
    Helper->setCallingConv(CallingConv::PreserveMost);
    Helper->setUWTableKind(UWTableKind::Default);
    for (auto Kind : {Attribute::NoInline, Attribute::Cold, Attribute::NoUnwind, Attribute::NoFree,
                      Attribute::NoSync})
      Helper->addFnAttr(Kind);
    Helper->addFnAttr(DoneTag);
    IRBuilder<> Body(BasicBlock::Create(M.getContext(), "", Helper));
    SmallVector<Value *> Passed(make_pointer_range(Helper->args()));
    Passed.push_back(Body.CreateIntrinsic(Pointer, Intrinsic::returnaddress, {Body.getInt32(0)}));
    call(Body, Name, Body.getVoidTy(), Passed);
    Body.CreateRetVoid();
  }
  CallInst *Call = B.CreateCall(Helper, Arguments);
  Call->setCallingConv(CallingConv::PreserveMost);
  Call->addFnAttr(Attribute::NoMerge);
  Call->setTailCallKind(CallInst::TCK_NoTail);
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

Constant *Runtime::how(const SlowCheck &C) const {
  bool Counted = C.Kind == PALLOC_READ && (C.Widened || !isa<Constant>(C.Size));
  Constant *Bits = ConstantInt::get(Word, C.Kind | LevelBits | (Counted ? PALLOC_COUNTED : 0));
  if (!C.Variable)
    return Bits;
  return ConstantExpr::getPtrToInt(
      ConstantExpr::getGetElementPtr(Type::getInt8Ty(M.getContext()), C.Variable, Bits), Word);
}

CallInst *Runtime::callCheck(IRBuilder<> &B, const SlowCheck &C) {
  return call(B, "__palloc_check", BoundsType, {C.Root, C.Address, C.Size, how(C)});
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
