// Computes, beside each pointer that has them, its bounds.
#include "fields/Shadows.h"

#include "Passes.h"

#include "llvm/Analysis/Utils/Local.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Demangle/Demangle.h"

using namespace llvm;

namespace palloc {

Shadow Shadow::unbounded(LLVMContext &Context) {
  // The middle of a field that is larger than the address space.
  constexpr uint64_t Size = uint64_t(1) << 62;
  Type *Word = Type::getInt64Ty(Context);
  return {ConstantInt::get(Word, Size / 2), ConstantInt::get(Word, Size),
          Constant::getNullValue(PointerType::getUnqual(Context))};
}

StructType *Shadow::type(LLVMContext &Context) {
  Type *Word = Type::getInt64Ty(Context);
  return StructType::get(Word, Word, PointerType::getUnqual(Context));
}

Shadow Shadow::load(IRBuilder<> &B, Value *From, bool Volatile) {
  StructType *Parts = type(B.getContext());
  return build([&](unsigned Part) {
    return B.CreateLoad(Parts->getElementType(Part), B.CreateStructGEP(Parts, From, Part),
                        Volatile);
  });
}

void Shadow::store(IRBuilder<> &B, Value *To, bool Volatile) const {
  for (unsigned Part = 0; Part < PartCount; ++Part)
    B.CreateStore(parts()[Part], B.CreateStructGEP(type(B.getContext()), To, Part), Volatile);
}

Constant *FieldDescriptors::describe(const FieldNote &Field, bool IsRow) {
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

AllocaInst *Shadows::newSlot() {
  IRBuilder<> B(&F.getEntryBlock(), F.getEntryBlock().begin());
  return B.CreateAlloca(Shadow::type(F.getContext()), nullptr, "field.bounds");
}

AllocaInst *Shadows::twinOf(Value *Variable, Layer L) {
  AllocaInst *&Twin = Twins[{Variable, L}];
  if (!Twin) {
    Twin = newSlot();
    Unfinished.emplace_back(Variable, L);
  }
  return Twin;
}

/// Places B after the instruction, on its line.
static void moveAfter(IRBuilder<> &B, Instruction &I) {
  B.SetInsertPoint(I.getNextNode());
  B.SetCurrentDebugLocation(I.getDebugLoc());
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

Shadow Shadows::atSubscript(GetElementPtrInst &GEP) {
  IRBuilder<> B(&GEP);
  FieldNote Row;
  if (const FieldNote *Note = Starts.noteAbove(GEP))
    Row = *Note;
  else
    Row.Field = variableName(&GEP);
  Row.Offset = 0;
  Row.Size = DL.getTypeAllocSize(GEP.getSourceElementType());
  return {emitGEPOffset(&B, DL, &GEP, /*NoAssumptions=*/true), B.getInt64(Row.Size),
          Names.describe(Row, /*IsRow=*/true)};
}

Shadow Shadows::atSource(Instruction &I, const Source &S) {
  if (!S.Note)
    return atSubscript(cast<GetElementPtrInst>(I));
  IRBuilder<> B(&I);
  const FieldNote &Note = *S.Note;
  // In an unchecked layer the offset only tells a first element from the rest. A member is none.
  Shadow Own{B.getInt64(S.Starts.IsChecked ? 0 : Note.Size), B.getInt64(Note.Size),
             Names.describe(Note, /*IsRow=*/false)};
  if (!S.IsConditional)
    return Own;

  Value *IsFollowed = nullptr;
  for (Layer Outer : Paths.layersOf(I.getOperand(0))) {
    if (Outer.ElementSize != Note.RecordSize)
      continue;
    Shadow Around = start(I.getOperand(0), Outer);
    Value *Holds = B.CreateIsNotNull(Around.Descriptor);
    // An array of structs that are nothing but an array is a matrix, and may be walked flat.
    if (Note.Size == Note.RecordSize && !S.IsDirect)
      Holds = B.CreateAnd(B.CreateIsNotNull(Around.Offset), Holds);
    IsFollowed = IsFollowed ? B.CreateOr(IsFollowed, Holds) : Holds;
  }
  Shadow None = Shadow::unbounded(F.getContext());
  if (!IsFollowed || IsFollowed == B.getTrue())
    return IsFollowed ? Own : None;
  return Shadow::build([&](unsigned Part) {
    return B.CreateSelect(IsFollowed, Own.parts()[Part], None.parts()[Part]);
  });
}

Shadow Shadows::compute(Instruction &I, Layer L) {
  if (std::optional<Source> S = Starts.at(I); S && S->Starts == L)
    return atSource(I, *S);
  IRBuilder<> B(&I);
  if (auto *Phi = dyn_cast<PHINode>(&I)) {
    Unfinished.emplace_back(Phi, L);
    return Shadow::build([&](unsigned Part) {
      return B.CreatePHI(Shadow::type(F.getContext())->getElementType(Part), Phi->getNumOperands());
    });
  }
  if (auto *Select = dyn_cast<SelectInst>(&I)) {
    Shadow Then = start(Select->getTrueValue(), L), Else = start(Select->getFalseValue(), L);
    return Shadow::build([&](unsigned Part) {
      return B.CreateSelect(Select->getCondition(), Then.parts()[Part], Else.parts()[Part]);
    });
  }
  if (auto *Load = dyn_cast<LoadInst>(&I)) {
    moveAfter(B, I);
    return Shadow::load(B, twinOf(Load->getPointerOperand(), L), Load->isVolatile());
  }
  Shadow Moved = start(I.getOperand(0), L);
  if (auto *GEP = dyn_cast<GetElementPtrInst>(&I); GEP && !GEP->hasAllZeroIndices()) {
    Value *Step = emitGEPOffset(&B, DL, GEP, /*NoAssumptions=*/true);
    Moved.Offset = Moved.Offset == B.getInt64(0) ? Step : B.CreateAdd(Moved.Offset, Step);
  }
  return Moved;
}

Shadow Shadows::start(Value *V, Layer L) {
  if (isa<AllocaInst>(V) || !Paths.has(V, L))
    return Shadow::unbounded(F.getContext());
  if (auto Found = Known.find({V, L}); Found != Known.end())
    return Found->second;
  return Known[{V, L}] = compute(*cast<Instruction>(V), L);
}

void Shadows::finish(Value *V, Layer L) {
  if (auto *Phi = dyn_cast<PHINode>(V)) {
    for (Use &Input : Phi->incoming_values())
      for (unsigned Part = 0; Part < Shadow::PartCount; ++Part)
        cast<PHINode>(start(Phi, L).parts()[Part])
            ->addIncoming(start(Input, L).parts()[Part], Phi->getIncomingBlock(Input));
    return;
  }
  for (User *By : V->users())
    if (auto *Store = dyn_cast<StoreInst>(By); Store && Store->getPointerOperand() == V) {
      Shadow Stored = start(Store->getValueOperand(), L);
      IRBuilder<> B(Store);
      Stored.store(B, twinOf(V, L), Store->isVolatile());
    }
}

Shadow Shadows::of(Value *V, Layer L) {
  Shadow Result = start(V, L);
  while (!Unfinished.empty()) {
    auto [Next, NextLayer] = Unfinished.pop_back_val();
    finish(Next, NextLayer);
  }
  return Result;
}

} // namespace palloc
