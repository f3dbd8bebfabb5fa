// Computes, beside each pointer that has them, its bounds.
#include "fields/FieldBounds.h"

#include "support/Tags.h"

#include "llvm/Analysis/Utils/Local.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/Transforms/Utils/BasicBlockUtils.h"

#include "checks/abi.h"

using namespace llvm;

namespace palloc {

FieldBounds FieldBounds::select(IRBuilder<> &B, Value *Condition, FieldBounds Then,
                                FieldBounds Else) {
  return build([&](unsigned Part) {
    Value *First = Then.parts()[Part], *Second = Else.parts()[Part];
    return First == Second ? First : B.CreateSelect(Condition, First, Second);
  });
}

/// It is the middle of a field that is larger than the address space.
FieldBounds FieldBounds::unbounded(LLVMContext &Context) {
  constexpr uint64_t Size = PALLOC_ENDLESS_FIELD;
  Type *Word = Type::getInt64Ty(Context);
  return {ConstantInt::get(Word, Size / 2), ConstantInt::get(Word, Size),
          Constant::getNullValue(PointerType::getUnqual(Context))};
}

StructType *FieldBounds::type(LLVMContext &Context) {
  Type *Word = Type::getInt64Ty(Context);
  return StructType::get(Word, Word, PointerType::getUnqual(Context));
}

FieldBounds FieldBounds::load(IRBuilder<> &B, Value *From, bool Volatile) {
  StructType *Parts = type(B.getContext());
  return build([&](unsigned Part) {
    return B.CreateLoad(Parts->getElementType(Part), B.CreateStructGEP(Parts, From, Part),
                        Volatile);
  });
}

void FieldBounds::store(IRBuilder<> &B, Value *To, bool Volatile) const {
  for (unsigned Part = 0; Part < PartCount; ++Part)
    B.CreateStore(parts()[Part], B.CreateStructGEP(type(B.getContext()), To, Part), Volatile);
}

Constant *FieldDescriptors::describe(const FieldLabel &Field, bool IsRow) {
  Type *Word = Type::getInt64Ty(M.getContext());
  Constant *Contents = ConstantStruct::getAnon(
      {ConstantInt::get(Word, Field.Size), ConstantInt::get(Word, Field.Offset),
       ConstantInt::get(Word, IsRow),
       ConstantDataArray::getString(M.getContext(), Field.Field + '\0' + Field.Record)});
  GlobalVariable *&Descriptor = ByContents[Contents];
  if (!Descriptor) {
    Descriptor = new GlobalVariable(M, Contents->getType(), /*isConstant=*/true,
                                    GlobalValue::PrivateLinkage, Contents, "palloc.field");
    Descriptor->setAlignment(Align(alignof(uint64_t)));
    Descriptor->addAttribute(DoneTag);
  }
  return Descriptor;
}

AllocaInst *FieldTracker::newSlot() {
  IRBuilder<> B(&F.getEntryBlock(), F.getEntryBlock().begin());
  return B.CreateAlloca(FieldBounds::type(F.getContext()), nullptr, "field.bounds");
}

FieldTracker::Twin FieldTracker::twinOf(const PointerVariable &Variable, Layer L) {
  Twin &Locals = Twins[{Variable.key(), L}];
  if (Locals.Bounds)
    return Locals;
  Locals.Bounds = newSlot();
  Unfinished.emplace_back(Variable.key(), L);
  if (!Variable.IsPrivate) {
    IRBuilder<> B(Locals.Bounds);
    Locals.Pointer = B.CreateAlloca(B.getPtrTy(), nullptr, "field.pointer");
    B.SetInsertPoint(&F.getEntryBlock(), F.getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
    B.SetCurrentDebugLocation(DebugLoc());
    B.CreateStore(Constant::getNullValue(B.getPtrTy()), Locals.Pointer);
    FieldBounds::unbounded(F.getContext()).store(B, Locals.Bounds);
  }
  return Locals;
}

Instruction *placeAfter(Instruction &I) {
  auto *Invoke = dyn_cast<InvokeInst>(&I);
  if (!Invoke)
    return I.getNextNode();
  return SplitBlockPredecessors(Invoke->getNormalDest(), Invoke->getParent(), ".bounds")
      ->getTerminator();
}

FieldBounds FieldTracker::atLoad(LoadInst &Load, Layer L) {
  Twin Locals = twinOf(*Paths.variableOf(Load), L);
  IRBuilder<> B(placeAfter(Load));
  // After a longjmp, a volatile variable has its last value, and so must its twin.
  bool Volatile = Load.isVolatile() && F.callsFunctionThatReturnsTwice();
  FieldBounds Stored = FieldBounds::load(B, Locals.Bounds, Volatile);
  if (!Locals.Pointer)
    return Stored;
  Value *IsSame = B.CreateICmpEQ(B.CreateLoad(B.getPtrTy(), Locals.Pointer, Volatile), &Load);
  return FieldBounds::select(B, IsSame, Stored, FieldBounds::unbounded(F.getContext()));
}

static std::string variableName(const Value *Address) {
  const Value *Variable = getUnderlyingObject(Address);
  StringRef Name = Variable->getName();
  // A function's static variable is named "function.variable", and a parameter "name.addr".
  if (isa<GlobalVariable>(Variable))
    return demangle((Name.contains('.') ? Name.split('.').second.split('.').first : Name).str());
  if (auto *Load = dyn_cast<LoadInst>(Variable); Load && isa<AllocaInst>(Load->getOperand(0)))
    return Load->getOperand(0)->getName().split('.').first.str();
  return isa<AllocaInst>(Variable) ? Name.str() : "";
}

FieldBounds FieldTracker::atSubscript(GetElementPtrInst &GEP, const Source &S) {
  IRBuilder<> B(&GEP);
  FieldLabel Row;
  if (const FieldLabel *Label = Starts.labelAbove(GEP))
    Row = *Label;
  else
    Row.Field = variableName(&GEP);
  Row.Offset = 0;
  Row.Size = DL.getTypeAllocSize(GEP.getSourceElementType());
  Value *Size = B.getInt64(Row.Size);
  return {emitGEPOffset(&B, DL, &GEP, /*NoAssumptions=*/true),
          S.RowLength ? B.CreateMul(S.RowLength, Size) : Size, Names.describe(Row, /*IsRow=*/true)};
}

FieldBounds FieldTracker::atSource(Instruction &I, const Source &S) {
  if (!S.Label)
    return atSubscript(cast<GetElementPtrInst>(I), S);
  IRBuilder<> B(&I);
  const FieldLabel &Label = *S.Label;
  // In an unchecked layer the offset only tells a first element from the rest. A member is none.
  FieldBounds Own{B.getInt64(S.Starts.IsChecked ? 0 : Label.Size), B.getInt64(Label.Size),
                  Names.describe(Label, /*IsRow=*/false)};
  if (!S.IsConditional)
    return Own;

  Value *IsFollowed = nullptr;
  for (Layer Outer : Paths.layersOf(I.getOperand(0))) {
    if (Outer.ElementSize != Label.RecordSize)
      continue;
    FieldBounds Around = start(I.getOperand(0), Outer);
    Value *Holds = B.CreateICmpNE(Around.Size, B.getInt64(PALLOC_ENDLESS_FIELD));
    // An array of structs that are nothing but an array is a matrix, and may be walked flat.
    if (Label.Size == Label.RecordSize && !S.IsDirect)
      Holds = B.CreateAnd(B.CreateIsNotNull(Around.Offset), Holds);
    IsFollowed = IsFollowed ? B.CreateOr(IsFollowed, Holds) : Holds;
  }
  FieldBounds Open = FieldBounds::unbounded(F.getContext());
  if (S.keepsStart()) {
    FieldLabel Endless = Label;
    Endless.Size = PALLOC_ENDLESS_FIELD;
    Open = {Own.Offset, Open.Size, Names.describe(Endless, /*IsRow=*/false)};
  }
  if (!IsFollowed || IsFollowed == B.getTrue())
    return IsFollowed ? Own : Open;
  return FieldBounds::select(B, IsFollowed, Own, Open);
}

/// A struct that does not fit in the field was reached by container_of, and is not in it.
static FieldBounds unlessContainer(IRBuilder<> &B, FieldBounds Field, uint64_t StructSize,
                                   Layer L) {
  if (StructSize <= L.ElementSize)
    return Field;
  Value *Fits = B.CreateAnd(B.CreateICmpUGE(Field.Size, B.getInt64(StructSize)),
                            B.CreateICmpNE(Field.Size, B.getInt64(PALLOC_ENDLESS_FIELD)));
  return FieldBounds::select(B, Fits, Field, FieldBounds::unbounded(B.getContext()));
}

FieldBounds FieldTracker::compute(Instruction &I, Layer L) {
  IRBuilder<> B(&I);
  if (std::optional<Source> S = Starts.at(I); S && S->Starts == L) {
    FieldBounds Own = atSource(I, *S);
    if (!S->Label || !castElementOf(&I) || !Paths.has(I.getOperand(0), L))
      return Own;
    // An array in a struct that lies beyond the buffer keeps the buffer's bounds.
    FieldBounds Buffer = start(I.getOperand(0), L);
    return FieldBounds::select(B, B.CreateICmpUGE(Buffer.Offset, Buffer.Size), Buffer, Own);
  }
  if (auto *Phi = dyn_cast<PHINode>(&I)) {
    Unfinished.emplace_back(Phi, L);
    return FieldBounds::build([&](unsigned Part) {
      return B.CreatePHI(FieldBounds::type(F.getContext())->getElementType(Part),
                         Phi->getNumOperands());
    });
  }
  if (auto *Select = dyn_cast<SelectInst>(&I)) {
    FieldBounds Then = start(Select->getTrueValue(), L), Else = start(Select->getFalseValue(), L);
    return FieldBounds::select(B, Select->getCondition(), Then, Else);
  }
  if (auto *Load = dyn_cast<LoadInst>(&I))
    return atLoad(*Load, L);
  FieldBounds Moved = start(I.getOperand(0), L);
  if (auto *GEP = dyn_cast<GEPOperator>(&I); GEP && castElementOf(GEP) == GEP)
    Moved = unlessContainer(B, Moved, DL.getTypeAllocSize(GEP->getSourceElementType()), L);
  if (auto *GEP = dyn_cast<GetElementPtrInst>(&I); GEP && !GEP->hasAllZeroIndices()) {
    Value *Step = emitGEPOffset(&B, DL, GEP, /*NoAssumptions=*/true);
    Moved.Offset = Moved.Offset == B.getInt64(0) ? Step : B.CreateAdd(Moved.Offset, Step);
  } else if (auto *Call = dyn_cast<CallBase>(&I); Call && returnsPartOfFirstArgument(*Call)) {
    B.SetInsertPoint(placeAfter(I));
    Moved.Offset = B.CreateAdd(Moved.Offset, B.CreatePtrDiff(B.getInt8Ty(), &I, I.getOperand(0)));
  }
  return Moved;
}

FieldBounds FieldTracker::start(Value *V, Layer L) {
  if (!Paths.has(V, L))
    return FieldBounds::unbounded(F.getContext());
  if (auto Found = Known.find({V, L}); Found != Known.end())
    return Found->second;
  return Known[{V, L}] = compute(*cast<Instruction>(V), L);
}

void FieldTracker::finish(Value *V, Layer L) {
  if (auto *Phi = dyn_cast<PHINode>(V)) {
    for (Use &Input : Phi->incoming_values())
      for (unsigned Part = 0; Part < FieldBounds::PartCount; ++Part)
        cast<PHINode>(start(Phi, L).parts()[Part])
            ->addIncoming(start(Input, L).parts()[Part], Phi->getIncomingBlock(Input));
    return;
  }
  const PointerVariable &Variable = *Paths.variableOf(*cast<Instruction>(V));
  Twin Locals = twinOf(Variable, L);
  for (StoreInst *Store : Variable.Stores) {
    FieldBounds Stored = start(Store->getValueOperand(), L);
    IRBuilder<> B(Store);
    bool Volatile = Store->isVolatile() && F.callsFunctionThatReturnsTwice();
    Stored.store(B, Locals.Bounds, Volatile);
    if (Locals.Pointer)
      B.CreateStore(Store->getValueOperand(), Locals.Pointer, Volatile);
  }
}

FieldBounds FieldTracker::of(Value *V, Layer L) {
  FieldBounds Result = start(V, L);
  while (!Unfinished.empty()) {
    auto [Next, NextLayer] = Unfinished.pop_back_val();
    finish(Next, NextLayer);
  }
  return Result;
}

} // namespace palloc
