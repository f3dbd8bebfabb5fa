// Finds where bounds begin: at array fields, at rows, and at structs that something follows.
#include "fields/Sources.h"

#include "prepare/IgnoreList.h"

#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/Demangle/Demangle.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;

namespace palloc {

bool isAnnotation(const Value *V) {
  auto *Call = dyn_cast<IntrinsicInst>(V);
  return Call && Call->getIntrinsicID() == Intrinsic::ptr_annotation;
}

bool selectsField(const GEPOperator &GEP) {
  return GEP.getNumIndices() > 1 && GEP.getSourceElementType()->isStructTy();
}

static SmallVector<CallInst *> allAnnotations(Module &M) {
  SmallVector<CallInst *> Calls;
  for (Function &F : M)
    if (F.getIntrinsicID() == Intrinsic::ptr_annotation)
      for (User *Call : F.users())
        Calls.push_back(cast<CallInst>(Call));
  return Calls;
}

Sources::Sources(Module &M, const IgnoreList &Ignored) : M(M), DL(M.getDataLayout()) {
  for (CallInst *Call : allAnnotations(M)) {
    StringRef Text;
    if (noteOn(Call) || !getConstantStringInfo(Call->getArgOperand(1), Text))
      continue;
    std::optional<FieldNote> Note =
        Text == FieldNote::OptOut ? FieldNote() : FieldNote::fromText(Text);
    if (!Note)
      continue;
    if (Ignored.ignoresField(Note->Record, Note->Field))
      Note->What = FieldNote::Open;
    if (Note->IsLast && Note->What != FieldNote::Open)
      OpenEndedSizes.insert(Note->RecordSize);
    Notes[Call->getArgOperand(1)] = *Note;
  }
}

const FieldNote *Sources::noteOn(const Value *V) const {
  auto Found = isAnnotation(V) ? Notes.find(cast<User>(V)->getOperand(1)) : Notes.end();
  return Found == Notes.end() ? nullptr : &Found->second;
}

const FieldNote *Sources::noteAbove(const GetElementPtrInst &Row) const {
  const Value *Array = &Row;
  while (isa<GEPOperator>(Array) && !selectsField(*cast<GEPOperator>(Array)))
    Array = cast<User>(Array)->getOperand(0);
  return noteOn(Array);
}

static bool isZeroIndex(const Value *Index) {
  auto *Number = dyn_cast<ConstantInt>(Index);
  return Number && Number->isZero();
}

/// Whether the GEP is `array[index]`, as opposed to `pointer + index`.
static bool isSubscript(const GEPOperator &GEP) {
  return GEP.getNumIndices() == 2 && GEP.getSourceElementType()->isArrayTy() &&
         isZeroIndex(GEP.getOperand(1));
}

static bool isOnlyAccessed(const Value &Address) {
  return all_of(Address.uses(), [](const Use &U) {
    const User *By = U.getUser();
    if (auto *GEP = dyn_cast<GEPOperator>(By))
      return (isSubscript(*GEP) || selectsField(*GEP)) && isOnlyAccessed(*GEP);
    if (isAnnotation(By))
      return isOnlyAccessed(*By);
    if (isa<StoreInst>(By))
      return U.getOperandNo() == StoreInst::getPointerOperandIndex();
    return isa<LoadInst, AtomicRMWInst, AtomicCmpXchgInst>(By) && U.getOperandNo() == 0;
  });
}

static bool isConstructorOrAssignment(const Function &F) {
  std::string Name = F.getName().str();
  ItaniumPartialDemangler Demangler;
  if (Demangler.partialDemangle(Name.c_str()))
    return false;
  std::unique_ptr<char, decltype(&std::free)> Base(Demangler.getFunctionBaseName(nullptr, nullptr),
                                                   std::free);
  return Demangler.isCtorOrDtor() || (Base && StringRef(Base.get()) == "operator=");
}

/// The copy operations that clang writes for a class move a run of fields with one memcpy.
static bool startsRunOfFields(const Instruction &Field, const Sources &All) {
  auto *Copy = Field.hasOneUse() ? dyn_cast<MemCpyInst>(Field.user_back()) : nullptr;
  return Copy && isa<ConstantInt>(Copy->getLength()) &&
         All.noteOn(Copy->getRawDest()) == All.noteOn(Copy->getRawSource()) &&
         isConstructorOrAssignment(*Field.getFunction());
}

/// Whether a constant address is in a global array of things of this size. The type of a global
/// with an initialiser need not be an array's.
static bool isInGlobalArray(const Value *Address, uint64_t ElementSize, const DataLayout &DL) {
  auto *Global =
      isa<Constant>(Address) ? dyn_cast<GlobalVariable>(getUnderlyingObject(Address)) : nullptr;
  if (!Global || !Global->getValueType()->isSized())
    return false;
  Type *Whole = Global->getValueType();
  uint64_t Size = DL.getTypeAllocSize(Whole);
  if (auto *Parts = dyn_cast<StructType>(Whole);
      Parts && !(Parts->isLiteral() && Parts->isPacked()))
    return false;
  if (Size <= ElementSize)
    return false;
  while (DL.getTypeAllocSize(Whole) > ElementSize && Whole->getNumContainedTypes())
    Whole = Whole->getContainedType(0);
  return DL.getTypeAllocSize(Whole) == ElementSize && Size % ElementSize == 0;
}

std::optional<Source> Sources::atField(Instruction &I, const FieldNote &Note) const {
  if (Note.What == FieldNote::Open || startsRunOfFields(I, *this))
    return std::nullopt;
  bool IsArray = Note.What == FieldNote::Array, IsDirect = isOnlyAccessed(I);
  Value *Address = I.getOperand(0);
  bool MayStartFlatWalk = !IsDirect && Note.Size == Note.RecordSize && isa<GlobalValue>(Address);
  bool IsFollowed =
      !Note.IsLast || (!MayStartFlatWalk && isInGlobalArray(Address, Note.RecordSize, DL));
  return Source{{IsArray ? Note.ElementSize : Note.Size, IsArray}, &Note, !IsFollowed, IsDirect};
}

std::optional<Source> Sources::atSubscript(GetElementPtrInst &GEP) const {
  Type *Indexed = GEP.getSourceElementType(), *Element = GEP.getResultElementType();
  bool InArray = isSubscript(cast<GEPOperator>(GEP)) && Indexed->getArrayNumElements() > 1;
  bool InBuffer = GEP.getNumIndices() == 1 && Element->isStructTy() && !GEP.hasAllConstantIndices();
  if ((!InArray && !InBuffer) || DL.getTypeAllocSize(Element).isScalable())
    return std::nullopt;
  uint64_t ElementSize = Element->isAggregateType() ? DL.getTypeAllocSize(Element) : uint64_t(0);

  const FieldNote *Note = noteAbove(GEP);
  auto *Outer = dyn_cast<GEPOperator>(GEP.getPointerOperand());
  if (InArray && !DL.getTypeAllocSize(Indexed).isZero() &&
      !(Note && Note->What == FieldNote::Open)) {
    bool IsRow = Outer ? Outer->getResultElementType() == Indexed && !selectsField(*Outer)
                       : isInGlobalArray(GEP.getPointerOperand(), DL.getTypeAllocSize(Indexed), DL);
    // A pointer into the first row may walk the whole matrix.
    bool IsFirst = !Outer || isZeroIndex(Outer->getOperand(Outer->getNumIndices()));
    bool IsDirect = IsRow && isOnlyAccessed(GEP);
    if (IsRow && (IsDirect || !IsFirst))
      return Source{{ElementSize, true}, nullptr, false, IsDirect};
  }
  if (Element->isStructTy() && OpenEndedSizes.contains(ElementSize))
    return Source{{ElementSize, false}};
  return std::nullopt;
}

std::optional<Source> Sources::at(Instruction &I) const {
  if (!I.getType()->isPointerTy() || I.getType()->getPointerAddressSpace() != 0)
    return std::nullopt;
  if (const FieldNote *Note = noteOn(&I))
    return atField(I, *Note);
  auto *GEP = dyn_cast<GetElementPtrInst>(&I);
  return GEP ? atSubscript(*GEP) : std::nullopt;
}

/// An operand of inline assembly may have to be a constant, even at -O0.
static void replaceAndFold(Instruction &I, Value *With, const DataLayout &DL) {
  SmallVector<WeakVH> Users(I.users());
  I.replaceAllUsesWith(With);
  I.eraseFromParent();
  if (!isa<Constant>(With))
    return;
  for (Value *User : Users)
    if (isa_and_nonnull<GetElementPtrInst, CastInst>(User))
      if (Constant *Folded = ConstantFoldInstruction(cast<Instruction>(User), DL))
        replaceAndFold(*cast<Instruction>(User), Folded, DL);
}

void Sources::removeNotes() {
  SmallPtrSet<GlobalValue *, 16> Leftovers;
  for (CallInst *Call : allAnnotations(M)) {
    if (!noteOn(Call))
      continue;
    for (Value *Operand : drop_begin(Call->operands()))
      if (auto *Global = dyn_cast<GlobalValue>(Operand))
        Leftovers.insert(Global);
    replaceAndFold(*Call, Call->getArgOperand(0), DL);
  }
  Notes.clear();
  for (GlobalValue *Global : Leftovers)
    if (Global->use_empty())
      Global->eraseFromParent();
}

static bool leavesArray(const Value *Address) {
  auto *GEP = isa<Constant>(Address) ? dyn_cast<GEPOperator>(Address) : nullptr;
  if (!GEP || !GEP->getNumIndices() || !isZeroIndex(GEP->getOperand(1)))
    return false;
  Type *Indexed = GEP->getSourceElementType();
  for (const Use &Index : drop_begin(GEP->indices())) {
    auto *Number = dyn_cast<ConstantInt>(Index);
    if (Number && Indexed->isArrayTy() && Number->getValue().uge(Indexed->getArrayNumElements()))
      return true;
    Indexed = GetElementPtrInst::getTypeAtIndex(Indexed, Index);
  }
  return false;
}

void unfoldConstantSubscripts(Function &F) {
  for (Instruction &I : instructions(F)) {
    Value *Address = getLoadStorePointerOperand(&I);
    if (!Address || !leavesArray(Address))
      continue;
    IRBuilder<> B(&I);
    auto *GEP = cast<GEPOperator>(Address);
    Value *Step = GEP->getPointerOperand();
    Type *Indexed = GEP->getSourceElementType();
    for (const Use &Index : drop_begin(GEP->indices())) {
      Step = B.Insert(GetElementPtrInst::Create(Indexed, Step, {B.getInt64(0), Index.get()}));
      Indexed = GetElementPtrInst::getTypeAtIndex(Indexed, Index);
    }
    I.replaceUsesOfWith(Address, Step);
  }
}

} // namespace palloc
