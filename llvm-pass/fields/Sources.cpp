// Finds where bounds begin: at array fields, at rows, and at structs that something follows.
#include "fields/Sources.h"

#include "mark/LibcTable.h"
#include "support/IgnoreList.h"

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

const GEPOperator *castElementOf(const Value *Address) {
  for (const GEPOperator *Inner = nullptr;; Address = Inner->getPointerOperand()) {
    while (isAnnotation(Address))
      Address = cast<User>(Address)->getOperand(0);
    auto *GEP = dyn_cast<GEPOperator>(Address);
    if (!GEP || (Inner && Inner->getSourceElementType() != GEP->getResultElementType()))
      return nullptr;
    if (GEP->getNumIndices() == 1) {
      // A step back leads to a header, and index 0 is a plain cast.
      auto *Index = dyn_cast<ConstantInt>(GEP->getOperand(1));
      bool IsStep = !Index || Index->getValue().isStrictlyPositive();
      return IsStep && Inner && selectsField(*Inner) ? Inner : nullptr;
    }
    Inner = GEP;
  }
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
    if (labelOn(Call) || !getConstantStringInfo(Call->getArgOperand(1), Text))
      continue;
    std::optional<FieldLabel> Label =
        Text == FieldLabel::OptOut ? FieldLabel() : FieldLabel::fromText(Text);
    if (!Label)
      continue;
    if (Ignored.ignoresField(Label->Record, Label->Field))
      Label->What = FieldLabel::Open;
    if (Label->IsLast && Label->What != FieldLabel::Open)
      OpenEndedSizes.insert(Label->RecordSize);
    Labels[Call->getArgOperand(1)] = *Label;
  }
}

const FieldLabel *Sources::labelOn(const Value *V) const {
  auto Found = isAnnotation(V) ? Labels.find(cast<User>(V)->getOperand(1)) : Labels.end();
  return Found == Labels.end() ? nullptr : &Found->second;
}

const FieldLabel *Sources::labelAbove(const GetElementPtrInst &Row) const {
  const Value *Array = &Row;
  while (isa<GEPOperator>(Array) && !selectsField(*cast<GEPOperator>(Array)))
    Array = cast<User>(Array)->getOperand(0);
  return labelOn(Array);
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
         All.labelOn(Copy->getRawDest()) == All.labelOn(Copy->getRawSource()) &&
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

std::optional<Source> Sources::atField(Instruction &I, const FieldLabel &Label) const {
  if (Label.What == FieldLabel::Open || Label.What == FieldLabel::Counted ||
      startsRunOfFields(I, *this))
    return std::nullopt;
  bool IsArray = Label.What == FieldLabel::Array, IsDirect = isOnlyAccessed(I);
  Value *Address = I.getOperand(0);
  bool MayStartFlatWalk = !IsDirect && Label.Size == Label.RecordSize && isa<GlobalValue>(Address);
  bool IsFollowed =
      !Label.IsLast || (!MayStartFlatWalk && isInGlobalArray(Address, Label.RecordSize, DL));
  return Source{{IsArray ? Label.ElementSize : Label.Size, IsArray}, &Label, !IsFollowed, IsDirect};
}

/// For `grid[i][j]` in a variable-length array, the length of a row. Only the names of the values
/// tell this from `(&flat[i * n])[j]`: clang gives none to a product that is not in the source.
static Value *variableRowLength(const GetElementPtrInst &GEP) {
  auto IsIndexing = [](const GetElementPtrInst *Step) {
    return Step && Step->getNumIndices() == 1 && Step->getName().contains("arrayidx");
  };
  auto *Row = dyn_cast<GetElementPtrInst>(GEP.getPointerOperand());
  auto *Product =
      IsIndexing(&GEP) && IsIndexing(Row) ? dyn_cast<MulOperator>(Row->getOperand(1)) : nullptr;
  bool IsRow = Product && !Product->hasName() && Product->getType()->isIntegerTy(64) &&
               Row->getSourceElementType() == GEP.getSourceElementType();
  return IsRow ? Product->getOperand(1) : nullptr;
}

/// Whether the array that is being subscripted is a row. One behind a pointer counts as such.
static bool isRow(const GetElementPtrInst &GEP, const DataLayout &DL, bool &MayBeFirst) {
  const Value *Array = GEP.getPointerOperand();
  auto *Outer = dyn_cast<GEPOperator>(Array);
  MayBeFirst = !Outer || isZeroIndex(Outer->getOperand(Outer->getNumIndices()));
  if (Outer)
    return Outer->getResultElementType() == GEP.getSourceElementType() && !selectsField(*Outer);
  return isa<LoadInst>(Array) ||
         isInGlobalArray(Array, DL.getTypeAllocSize(GEP.getSourceElementType()), DL);
}

std::optional<Source> Sources::atSubscript(GetElementPtrInst &GEP) const {
  Type *Indexed = GEP.getSourceElementType(), *Element = GEP.getResultElementType();
  bool InArray = isSubscript(cast<GEPOperator>(GEP)) && Indexed->getArrayNumElements() > 1;
  bool InBuffer = GEP.getNumIndices() == 1 && Element->isStructTy() && !GEP.hasAllConstantIndices();
  Value *RowLength = variableRowLength(GEP);
  if ((!InArray && !InBuffer && !RowLength) || DL.getTypeAllocSize(Element).isScalable())
    return std::nullopt;
  uint64_t ElementSize = Element->isAggregateType() ? DL.getTypeAllocSize(Element) : uint64_t(0);

  const FieldLabel *Label = labelAbove(GEP);
  bool MayBeFirst = true;
  if (!DL.getTypeAllocSize(Indexed).isZero() && !(Label && Label->What == FieldLabel::Open) &&
      (RowLength || (InArray && isRow(GEP, DL, MayBeFirst)))) {
    // A pointer into the first row may walk the whole matrix.
    bool IsDirect = isOnlyAccessed(GEP);
    if (IsDirect || !MayBeFirst)
      return Source{{ElementSize, true}, nullptr, false, IsDirect, RowLength};
  }
  if (Element->isStructTy() && OpenEndedSizes.contains(ElementSize))
    return Source{{ElementSize, false}};
  return std::nullopt;
}

std::optional<Source> Sources::at(Instruction &I) const {
  if (!I.getType()->isPointerTy() || I.getType()->getPointerAddressSpace() != 0)
    return std::nullopt;
  if (const FieldLabel *Label = labelOn(&I))
    return atField(I, *Label);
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

void Sources::removeLabels() {
  SmallPtrSet<GlobalValue *, 16> Leftovers;
  for (CallInst *Call : allAnnotations(M)) {
    if (!labelOn(Call))
      continue;
    for (Value *Operand : drop_begin(Call->operands()))
      if (auto *Global = dyn_cast<GlobalValue>(Operand))
        Leftovers.insert(Global);
    replaceAndFold(*Call, Call->getArgOperand(0), DL);
  }
  Labels.clear();
  for (GlobalValue *Global : Leftovers)
    if (Global->use_empty())
      Global->eraseFromParent();
}

/// The address, if it is a constant made of subscripts and selections of fields.
static GEPOperator *constantSteps(Value *Address) {
  auto *GEP = isa<Constant>(Address) ? dyn_cast<GEPOperator>(Address) : nullptr;
  return GEP && GEP->getNumIndices() > 1 && isZeroIndex(GEP->getOperand(1)) ? GEP : nullptr;
}

static bool leavesArray(const GEPOperator &GEP) {
  Type *Indexed = GEP.getSourceElementType();
  for (const Use &Index : drop_begin(GEP.indices())) {
    auto *Number = dyn_cast<ConstantInt>(Index);
    if (Number && Indexed->isArrayTy() && Number->getValue().uge(Indexed->getArrayNumElements()))
      return true;
    Indexed = GetElementPtrInst::getTypeAtIndex(Indexed, Index);
  }
  return false;
}

static void unfoldSteps(Use &Address, bool Decays) {
  IRBuilder<> B(cast<Instruction>(Address.getUser()));
  auto *GEP = cast<GEPOperator>(Address);
  SmallVector<Value *> Indices(drop_begin(GEP->indices()));
  if (Decays)
    Indices.push_back(B.getInt64(0));
  Value *Step = GEP->getPointerOperand();
  Type *Indexed = GEP->getSourceElementType();
  for (Value *Index : Indices) {
    Step = B.Insert(GetElementPtrInst::Create(Indexed, Step, {B.getInt64(0), Index}));
    Indexed = GetElementPtrInst::getTypeAtIndex(Indexed, Index);
  }
  Address.set(Step);
}

/// Clang renames the wrappers of _FORTIFY_SOURCE, as in strcpy.inline. From glibc 2.40 on they are
/// overloads that are passed an object's size.
static bool callsLibrary(const Instruction &I) {
  auto *Call = dyn_cast<CallBase>(&I);
  if (!Call)
    return false;
  StringRef Name = Call->getCalledOperand()->getName();
  return isa<MemIntrinsic>(Call) || rowOf(*Call) || Name.rsplit('.').second == "inline" ||
         Name.contains("pass_object_size") || Name.contains("pass_dynamic_object_size");
}

void unfoldConstantSubscripts(Function &F) {
  for (Instruction &I : instructions(F))
    for (Use &Operand : I.operands()) {
      GEPOperator *GEP = constantSteps(Operand);
      if (!GEP)
        continue;
      if (callsLibrary(I))
        unfoldSteps(Operand, GEP->getResultElementType()->isArrayTy());
      else if (getLoadStorePointerOperand(&I) == GEP && leavesArray(*GEP))
        unfoldSteps(Operand, /*Decays=*/false);
    }
}

} // namespace palloc
