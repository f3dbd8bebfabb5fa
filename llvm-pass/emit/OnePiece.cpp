// Replaces marks with code that adds no blocks.
#include "emit/OnePiece.h"

#include "emit/Forms.h"
#include "emit/KeptBounds.h"
#include "emit/SlowPieces.h"
#include "reduce/Extents.h"
#include "reduce/Unoptimised.h"
#include "support/RoomTable.h"
#include "support/Stubs.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;

namespace palloc {
namespace {

/// An address as x86 has it.
struct Indexed {
  Value *Base, *Index = nullptr;
  uint64_t Scale = 1;
  int64_t Offset = 0;
};

/// An access to an array inside a struct.
struct Element {
  Value *Index;
  uint64_t Count;
  int64_t Room; ///< from the root, for any index below that count
};

/// The assembly of one check: a filter, and then its slow path. It leaves the compiler's favourite
/// registers alone if it can, since they would be spilled.
class Piece {
public:
  Piece(const SlowCheck &C, SlowPieces &Slow, Runtime &RT, const DataLayout &DL)
      : C(C), Slow(Slow), RT(RT), DL(DL), Root(input(C.Root)) {}

  void filterBySize(uint64_t Size);
  void filterField(Span Field, Module &M);
  void filterElement(Element Place, Module &M);
  void filterRange(Module &M);
  void filterBySlot();
  void filterByKept(KeptBounds Kept);
  /// For a probe, the result is null if it fails.
  Value *emit(IRBuilder<> &B);

private:
  bool isProbe() const { return C.Kind == PALLOC_PROBE; }
  template <typename... Parts> void add(const char *Line, Parts &&...Arguments) {
    Code += formatv(Line, Arguments...).str() + "\n\t";
  }
  void failIf(StringRef Condition) { add("j{0} {1}", Condition, Slow.slowLabel()); }
  void startSlowPath() { Filter = std::exchange(Code, ""); }
  std::string input(Value *V, StringRef Constraint = "r");
  std::string operandFor(Indexed Address);
  void findEntry(Module &M);
  void failIfBelow(StringRef Base, StringRef Scratch);
  void callRangeStub(StringRef Address, StringRef Size);

  const SlowCheck &C;
  SlowPieces &Slow;
  Runtime &RT;
  const DataLayout &DL;
  SmallVector<Value *> Inputs;
  SmallVector<StringRef> Constraints;
  bool ChangesAccumulator = false;
  std::string Root, Filter, Code;
};

} // namespace

/// Unoptimised code takes four instructions to work out an element's address.
static Indexed asIndexed(Value *Address, const DataLayout &DL) {
  auto [Stem, Offset] = splitAddress(DL, Address);
  if (!isInt<32>(Offset))
    return {Address};
  auto *GEP = dyn_cast<GetElementPtrInst>(Stem);
  if (!GEP || !GEP->hasIndices())
    return {Stem, nullptr, 1, Offset};
  Value *Index = GEP->getOperand(GEP->getNumIndices());
  bool IsOnlyIndex = all_of(drop_end(GEP->indices()), [](Value *Earlier) {
    return isa<Constant>(Earlier) && cast<Constant>(Earlier)->isNullValue();
  });
  TypeSize Scale = DL.getTypeAllocSize(GEP->getResultElementType());
  if (!IsOnlyIndex || !Index->getType()->isIntegerTy(64) || Scale.isScalable() ||
      !isPowerOf2_64(Scale.getKnownMinValue()) || Scale.getKnownMinValue() > 8)
    return {Stem, nullptr, 1, Offset};
  return {GEP->getPointerOperand(), Index, Scale.getFixedValue(), Offset};
}

/// A probe's result is operand 0.
std::string Piece::input(Value *V, StringRef Constraint) {
  size_t Number = find(Inputs, V) - Inputs.begin();
  if (Number == Inputs.size()) {
    Inputs.push_back(V);
    Constraints.push_back(Constraint);
  }
  return std::to_string(Number + isProbe());
}

std::string Piece::operandFor(Indexed Address) {
  std::string Text = std::to_string(Address.Offset) + "($" + input(Address.Base);
  if (Address.Index)
    Text += ", $" + input(Address.Index) + ", " + std::to_string(Address.Scale);
  return Text + ")";
}

void Piece::callRangeStub(StringRef Address, StringRef Size) {
  startSlowPath();
  add("movq ${0}, %r11", Root);
  add("leaq {0}, %r10", Address);
  add("movq {0}, %rax", Size);
  if (auto *Bits = dyn_cast<ConstantInt>(RT.how(C)))
    add("movq $${0}, %rdx", Bits->getZExtValue());
  else
    add("movq ${0}, %rdx", input(RT.how(C)));
  add("{0}", callOf("__palloc_range_stub"));
  ChangesAccumulator = true;
}

void Piece::filterBySize(uint64_t Size) {
  uint64_t LastOffset = Size - constantSize(C);
  Indexed Address = asIndexed(C.Address, DL);
  if (Address.Base == C.Root && Address.Index && uint64_t(Address.Offset) <= LastOffset) {
    add("cmpq $${0}, ${1}", (LastOffset - Address.Offset) / Address.Scale, input(Address.Index));
  } else {
    add("leaq {0}, %r10", operandFor(Address));
    add("subq ${0}, %r10", Root);
    add("cmpq $${0}, %r10", LastOffset);
  }
  failIf("a");
  callRangeStub(operandFor(Address), "$$" + std::to_string(constantSize(C)));
}

/// The root's entry is then at r10 plus r11.
void Piece::findEntry(Module &M) {
  add("movq ${0}, %r10", input(roomViewField(M, offsetof(palloc_room_view, table)), "*m"));
  add("movq -8(%r10), %r11");
  add("andq ${0}, %r11", Root);
  add("shrq $${0}, %r11", PALLOC_UNIT_SHIFT);
}

/// Whether the field may well be the last of an object that starts at a unit.
static bool mayEndAlignedObject(const SlowCheck &C, Span Field, const DataLayout &DL) {
  auto *Step = dyn_cast<GEPOperator>(C.Address);
  while (Step && Step->getPointerOperand() != C.Root)
    Step = dyn_cast<GEPOperator>(Step->getPointerOperand());
  Type *Whole = Step ? Step->getSourceElementType() : nullptr;
  if (!Whole || !Whole->isStructTy())
    return constantSize(C) && (Field.Low | Field.High) % PALLOC_UNIT == 0;
  return DL.getABITypeAlign(Whole) >= PALLOC_UNIT &&
         uint64_t(Field.High + PALLOC_UNIT) > DL.getTypeAllocSize(Whole).getKnownMinValue();
}

/// It asks for room to spare, or else for an aligned root. The likelier comes first.
void Piece::filterField(Span Field, Module &M) {
  auto Compare = [&](int64_t Room) { add("cmpb $${0}, (%r10, %r11)", leastEntryFor(Room)); };
  auto TestAlignment = [&] { add("testb $${0}, ${{{1}:b}", PALLOC_UNIT - 1, Root); };
  findEntry(M);
  if (mayEndAlignedObject(C, Field, DL)) {
    Compare(Field.High);
    failIf("b");
    TestAlignment();
    failIf("nz");
    startSlowPath();
  } else {
    Compare(Field.High + PALLOC_UNIT - 1);
    failIf("b");
    startSlowPath();
    TestAlignment();
    add("jnz 8f");
    Compare(Field.High);
    add("jae {0}\n8:", Slow.passedLabel());
  }
  add("movq ${0}, %r11", Root);
  add("{0}", callWithOperand("__palloc_field_stub", C, RT.how(C), Field, Field));
}

/// An array that ends its struct may be longer than it says, or shorter.
static std::optional<Element> elementInRoom(const SlowCheck &C, const Runtime &RT,
                                            const DataLayout &DL) {
  auto [Stem, InElement] = splitAddress(DL, C.Address);
  auto *Step = dyn_cast<GetElementPtrInst>(Stem);
  auto *Array = Step ? dyn_cast<ArrayType>(Step->getSourceElementType()) : nullptr;
  if (!RT.usesRoomTable() || !fitsOperand(C) || !Array || Step->getNumIndices() != 2 ||
      Step->getOperand(1) != ConstantInt::get(Type::getInt64Ty(Step->getContext()), 0) ||
      !Step->getOperand(2)->getType()->isIntegerTy(64))
    return std::nullopt;
  auto *Field = dyn_cast<GEPOperator>(Step->getPointerOperand());
  auto [Start, Offset] = splitAddress(DL, Step->getPointerOperand());
  uint64_t Size = DL.getTypeAllocSize(Array).getFixedValue();
  if (!Field || !Field->getSourceElementType()->isStructTy() || Start != C.Root || Offset < 0 ||
      InElement < 0 || !Size || Size > PALLOC_MOST_ROOM ||
      splitAddress(DL, Field).Offset - splitAddress(DL, Field->getPointerOperand()).Offset + Size +
              PALLOC_UNIT >
          DL.getTypeAllocSize(Field->getSourceElementType()).getKnownMinValue())
    return std::nullopt;
  int64_t Last = Size - Size / Array->getNumElements();
  int64_t Room = Offset + Last + InElement + constantSize(C);
  return isInRoomReach({0, Room})
             ? std::optional(Element{Step->getOperand(2), Array->getNumElements(), Room})
             : std::nullopt;
}

void Piece::filterElement(Element Place, Module &M) {
  add("cmpq $${0}, ${1}", Place.Count, input(Place.Index));
  failIf("ae");
  findEntry(M);
  add("cmpb $${0}, (%r10, %r11)", leastEntryFor(Place.Room + PALLOC_UNIT - 1));
  failIf("b");
  startSlowPath();
  add("leaq {0}, %r10", operandFor(asIndexed(C.Address, DL)));
  add("movq ${0}, %r11", Root);
  SlowCheck ByRoom = C;
  ByRoom.ByRoom = true;
  add("{0}", callWithOperand("__palloc_index_stub", ByRoom, RT.how(C)));
}

/// For any number of bytes from the root on. No entry is more than the room that it stands for.
void Piece::filterRange(Module &M) {
  findEntry(M);
  add("movzbl (%r10, %r11), %r11d");
  add("movl ${{{0}:k}, %r10d", Root);
  add("andl $${0}, %r10d", PALLOC_UNIT - 1);
  add("subl %r10d, %r11d");
  failIf("be");
  add("cmpq ${0}, %r11", input(C.Size));
  failIf("b");
  callRangeStub(operandFor({C.Root}), "$" + input(C.Size));
}

/// The address is in r10.
void Piece::failIfBelow(StringRef Base, StringRef Scratch) {
  if (C.OfNext) {
    add("movq __palloc_base_slack@GOTPCREL(%rip), {0}", Scratch);
    add("movq ({0}), {0}", Scratch);
    add("addq %r10, {0}", Scratch);
  }
  add("cmpq {0}, {1}", Base, C.OfNext ? Scratch : "%r10");
  failIf("l");
}

/// It does what findSlot does.
void Piece::filterBySlot() {
  add("leaq {0}, %r10", operandFor(asIndexed(C.Address, DL)));
  add("movq ${0}, %r11", Root);
  add("shrq $${0}, %r11", PALLOC_ZONE_SHIFT - Log2_64(sizeof(palloc_zone)));
  add("andl $${0}, %r11d", (PALLOC_ZONE_COUNT - 1) * sizeof(palloc_zone));
  add("addq __palloc_zones_v1@GOTPCREL(%rip), %r11");
  add("movq ${0}, %rax", Root);
  add("cmpq {0}(%r11), %rax", offsetof(palloc_zone, limit));
  failIf("ae");
  add("mulq {0}(%r11)", offsetof(palloc_zone, reciprocal));
  add("movq {0}(%r11), %r11", offsetof(palloc_zone, slot_size));
  add("imulq %r11, %rdx");
  failIfBelow("%rdx", "%rax");
  add("leaq {0}(%r10), %rax", constantSize(C));
  add("cmpq -{0}(%rdx, %r11), %rax", PALLOC_TRAILER_SIZE);
  failIf("g");
  startSlowPath();
  add("movq ${0}, %rax", Root);
  add("{0}", callWithOperand("__palloc_quick_stub", C, RT.how(C)));
  ChangesAccumulator = true;
}

void Piece::filterByKept(KeptBounds Kept) {
  std::string Address = operandFor(asIndexed(C.Address, DL)), Key = input(Kept.Root, "*m"),
              Limits = input(Kept.Limits, "*m");
  add("leaq {0}, %r10", Address);
  add("cmpq ${0}, ${1}", Key, Root);
  failIf("ne");
  failIfBelow("$" + Limits, "%r11");
  add("movq ${{{0}:H}, %r11", Limits);
  add("addq $${0}, %r10", constantSize(C));
  add("cmpq -{0}(%r11), %r10", PALLOC_TRAILER_SIZE);
  failIf("g");
  startSlowPath();
  add("leaq {0}, %r10", Address);
  add("movq ${0}, ${1}", Root, Key);
  add("leaq ${0}, %r11", Limits);
  add("movq ${0}, (%r11)", Root);
  add("{0}", callWithOperand("__palloc_refill_stub", C, RT.how(C)));
}

Value *Piece::emit(IRBuilder<> &B) {
  std::string All = (isProbe() ? "=&{r11}," : "") + join(Constraints, ",") + ",~{r10}" +
                    (isProbe() ? "" : ",~{r11}") + (ChangesAccumulator ? ",~{ax},~{dx}" : "");
  CallInst *Call = emitAssembly(B, Filter + Slow.add(Code, C.Place), All,
                                isProbe() ? B.getPtrTy() : B.getVoidTy(), Inputs);
  for (auto Operand : enumerate(Constraints))
    if (Operand.value() == "*m")
      Call->addParamAttr(Operand.index(),
                         Attribute::get(B.getContext(), Attribute::ElementType, B.getInt64Ty()));
  return Call;
}

/// The size of the root, if it is a variable that the access could fit in.
static std::optional<uint64_t> sizeToCompare(const SlowCheck &C, const DataLayout &DL) {
  std::optional<KnownVariable> Variable = knownVariable(C.Root, DL);
  auto *Size = dyn_cast<ConstantInt>(C.Size);
  if (Variable && Variable->Exact && isInt<32>(Variable->Size) && Size &&
      Size->getValue().ule(Variable->Size))
    return Variable->Size;
  return std::nullopt;
}

static Value *probeFails(IRBuilder<> &B, const SlowCheck &Probe, KeptBounds Kept, SlowPieces &Slow,
                         Runtime &RT) {
  const DataLayout &DL = B.GetInsertBlock()->getModule()->getDataLayout();
  if (Kept.Root) {
    Piece Assembly(Probe, Slow, RT, DL);
    Assembly.filterByKept(Kept);
    return B.CreateIsNull(Assembly.emit(B));
  }
  Value *Low = B.CreatePtrToInt(Probe.Address, B.getInt64Ty());
  Value *Root = B.CreatePtrToInt(Probe.Root, B.getInt64Ty());
  if (std::optional<uint64_t> Size = sizeToCompare(Probe, DL))
    return B.CreateICmpUGT(B.CreateSub(Low, Root), B.getInt64(*Size - constantSize(Probe)));
  Bounds Found = RT.lookupShortly(B, Probe.Root);
  Value *End = RT.loadEnd(B, Found.EndWord);
  // A global has a base even if it has no bounds, and a pointer below that may be a stray.
  Value *Lowest = Probe.OfNext ? B.CreateAdd(Low, RT.loadBaseSlack(B)) : Low;
  Value *Below = B.CreateICmpSLT(Lowest, isa<GlobalVariable>(Probe.Root) ? Root : Found.Base);
  return B.CreateOr(Below, B.CreateICmpSGT(B.CreateAdd(Low, Probe.Size), End));
}

static std::optional<Span> fieldInRoom(const SlowCheck &C, const Runtime &RT,
                                       const DataLayout &DL) {
  std::optional<Span> Field = fieldOf(C, DL);
  return RT.usesRoomTable() && Field && Field->Low >= 0 && isInRoomReach(*Field) ? Field
                                                                                 : std::nullopt;
}

/// False if no filter suits the check.
static bool filter(IRBuilder<> &B, const SlowCheck &C, KeptBounds Kept, SlowPieces &Slow,
                   Runtime &RT) {
  Module &M = *B.GetInsertBlock()->getModule();
  const DataLayout &DL = M.getDataLayout();
  Piece Assembly(C, Slow, RT, DL);
  if (std::optional<uint64_t> Size = sizeToCompare(C, DL))
    Assembly.filterBySize(*Size);
  else if (std::optional<Span> Field = fieldInRoom(C, RT, DL))
    Assembly.filterField(*Field, M);
  else if (std::optional<Element> Place = elementInRoom(C, RT, DL))
    Assembly.filterElement(*Place, M);
  else if (Kept.Root)
    Assembly.filterByKept(Kept);
  else if (fitsOperand(C))
    Assembly.filterBySlot();
  else if (RT.usesRoomTable() && C.Address == C.Root && !C.Variable && C.Kind <= PALLOC_WRITE)
    Assembly.filterRange(M);
  else
    return false;
  Assembly.emit(B);
  return true;
}

void emitInOnePiece(Function &F, Runtime &RT, Descriptors &Names) {
  const DataLayout &DL = F.getParent()->getDataLayout();
  bool HasFilters = RT.hasStubs() && !RT.Opts.CallQueries;
  MapVector<Mark *, SlowCheck> Checks;
  SmallVector<Mark *> WithLookups;
  for (Mark *M : Mark::allIn(F)) {
    keepAddressDefined(M->address());
    SlowCheck &C = Checks[M] = slowCheckFor(*M, Names);
    if (HasFilters && RT.Opts.Optimize && fitsOperand(C) && !knownVariable(C.Root, DL) &&
        (M->kind() == Mark::Probe || !(fieldInRoom(C, RT, DL) || elementInRoom(C, RT, DL))))
      WithLookups.push_back(M);
  }
  DenseMap<Mark *, KeptBounds> Kept = keepBoundsInLoops(F, WithLookups);
  SlowPieces Slow(F);
  for (auto &[M, C] : Checks) {
    IRBuilder<> B(M);
    if (M->kind() == Mark::Probe)
      M->replaceAllUsesWith(probeFails(B, C, Kept.lookup(M), Slow, RT));
    else if (RT.Opts.CallQueries && !C.Variable)
      RT.checkByQueries(B, C);
    else if (!(HasFilters && filter(B, C, Kept.lookup(M), Slow, RT)) && !RT.callFieldCheck(B, C))
      RT.callCheck(B, C);
    M->eraseFromParent();
  }
  if (HasFilters && RT.Opts.Optimize)
    dropIdleJumps(F);
  Slow.finish();
}

} // namespace palloc
