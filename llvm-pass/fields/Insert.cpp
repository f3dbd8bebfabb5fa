// Adds the field checks to a module, and the copies of functions that carry bounds across calls.
#include "fields/Counted.h"
#include "fields/FieldBounds.h"
#include "fields/FieldCheck.h"
#include "fields/Fields.h"
#include "mark/LibcTable.h"
#include "support/Copy.h"
#include "support/Options.h"
#include "support/Tags.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/Support/DynamicLibrary.h"
#include "llvm/Support/WithColor.h"

#include <deque>

using namespace llvm;

namespace palloc {
namespace {

/// A function or a copy of one, and what has to be added to it.
struct Body {
  Function *F;
  Variant Signature;
  Flow Paths;
};

using CopyTable = std::map<Variant, Function *>;

class BodyWriter {
public:
  BodyWriter(const Body &Plan, const CopyTable &Copies, const Sources &Starts,
             FieldDescriptors &Names)
      : Plan(Plan), Copies(Copies), Bounds(*Plan.F, Plan.Paths, Starts, Names) {}

  void write();

private:
  void receiveParameters();
  void receiveResults(CallBase &Call, const Variant &Callee);
  void returnResults();
  void callCopy(CallBase &Call, const Variant &Callee);
  void check(Use &Address, Value *Size, bool IsWrite, unsigned SkippedLayers = 0);
  void checkLibCall(CallBase &Call);
  SmallVector<Layer, 2> checkedLayers(Value *Pointer) const;

  const Body &Plan;
  const CopyTable &Copies;
  FieldTracker Bounds;
  DenseMap<CallBase *, SmallVector<Value *, 1>> ResultSlots;
  /// Made at the end, since the flow knows the old calls.
  MapVector<CallBase *, CallBase *> Replacements;
};

} // namespace

/// The copy takes the parts of each parameter's bounds, and then a place for each of the result's.
static Function *copyFor(const Variant &Signature) {
  Function &Original = *Signature.Original;
  LLVMContext &Context = Original.getContext();
  SmallVector<Type *> Types(Original.getFunctionType()->params());
  for (size_t I = 0; I < Signature.Parameters.size(); ++I)
    append_range(Types, FieldBounds::type(Context)->elements());
  Types.append(Signature.Results.size(), PointerType::getUnqual(Context));
  Function *Copy = privateCopy(Original, ".bounded", Types);
  Copy->removeFnAttr(Attribute::Memory);
  return Copy;
}

void BodyWriter::receiveParameters() {
  unsigned Next = Plan.Signature.Original->arg_size();
  for (auto [Position, L] : Plan.Signature.Parameters)
    Bounds.define(Plan.F->getArg(Position), L,
                  FieldBounds::build([&](unsigned) { return Plan.F->getArg(Next++); }));
}

void BodyWriter::receiveResults(CallBase &Call, const Variant &Callee) {
  if (Callee.Results.empty())
    return;
  IRBuilder<> B(placeAfter(Call));
  for (Layer L : Callee.Results) {
    ResultSlots[&Call].push_back(Bounds.newSlot());
    Bounds.define(&Call, L, FieldBounds::load(B, ResultSlots[&Call].back()));
  }
}

void BodyWriter::returnResults() {
  const std::vector<Layer> &Results = Plan.Signature.Results;
  for (BasicBlock &Block : *Plan.F)
    if (auto *Return = dyn_cast<ReturnInst>(Block.getTerminator()))
      for (size_t I = 0; I < Results.size(); ++I) {
        FieldBounds Returned = Bounds.of(Return->getReturnValue(), Results[I]);
        IRBuilder<> B(Return);
        Returned.store(B, Plan.F->getArg(Plan.F->arg_size() - Results.size() + I));
      }
}

void BodyWriter::callCopy(CallBase &Call, const Variant &Callee) {
  SmallVector<Value *> Arguments(Call.args());
  for (auto [Position, L] : Callee.Parameters)
    append_range(Arguments, Bounds.of(Call.getArgOperand(Position), L).parts());
  append_range(Arguments, ResultSlots.lookup(&Call));
  Function *Copy = Copies.at(Callee);
  CallBase *New;
  if (auto *Invoke = dyn_cast<InvokeInst>(&Call))
    New = InvokeInst::Create(Copy, Invoke->getNormalDest(), Invoke->getUnwindDest(), Arguments);
  else
    New = CallInst::Create(Copy, Arguments);
  New->setCallingConv(Call.getCallingConv());
  New->setAttributes(Call.getAttributes().removeFnAttribute(Call.getContext(), Attribute::Memory));
  Replacements[&Call] = New;
}

SmallVector<Layer, 2> BodyWriter::checkedLayers(Value *Pointer) const {
  SmallVector<Layer, 2> Layers = Plan.Paths.layersOf(Pointer);
  erase_if(Layers, [](Layer L) { return !L.IsChecked; });
  return Layers;
}

void BodyWriter::check(Use &Address, Value *Size, bool IsWrite, unsigned SkippedLayers) {
  SmallVector<Layer, 2> Layers = checkedLayers(Address);
  for (size_t I = Layers.size(); I-- > SkippedLayers;) {
    FieldBounds S = Bounds.of(Address, Layers[I]);
    IRBuilder<> B(cast<Instruction>(Address.getUser()));
    FieldCheck::create(B, Address, Size, S.Offset, S.Size, S.Descriptor, IsWrite);
  }
}

/// Where the arguments give the sizes, these are checks like any other. Otherwise the runtime has
/// to find the sizes, so the call keeps its form and takes the bounds along.
void BodyWriter::checkLibCall(CallBase &Call) {
  IRBuilder<> B(&Call);
  if (std::optional<LibcRow> Row = rowOf(Call); Row && Row->isCheckedInline()) {
    for (const libc_effect &Effect : Row->effects())
      if (Effect.rule != LIBC_OVERLAP)
        check(Call.getArgOperandUse(Effect.pointer - 1), effectSize(B, Call, *Row, Effect),
              Effect.rule == LIBC_WRITE);
    return;
  }
  std::vector<Value *> Fields;
  for (Use &Argument : Call.args()) {
    SmallVector<Layer, 2> Layers = checkedLayers(Argument);
    FieldBounds Innermost = Layers.empty() ? FieldBounds::unbounded(Call.getContext())
                                           : Bounds.of(Argument, Layers.front());
    Fields.insert(Fields.end(), {Innermost.Offset, Innermost.Descriptor});
    // In an outer layer it is enough that the element exists.
    check(Argument, B.getInt64(1), /*IsWrite=*/false, /*SkippedLayers=*/1);
  }
  if (Call.isMustTailCall() || Call.hasOperandBundles())
    return;
  CallBase *New = CallBase::Create(&Call, OperandBundleDef(FieldBundleTag.str(), Fields));
  New->removeFnAttr(Attribute::Builtin);
  New->addFnAttr(Attribute::NoBuiltin);
  Replacements[&Call] = New;
}

void BodyWriter::write() {
  receiveParameters();
  for (const auto &[Call, Callee] : Plan.Paths.Calls)
    receiveResults(*Call, Callee);
  SmallSetVector<CallBase *, 8> LibraryCalls;
  for (Use *Address : Plan.Paths.Accesses) {
    if (Value *Size = accessSize(*Address))
      check(*Address, Size, writesThrough(*Address));
    else if (LibraryCalls.insert(cast<CallBase>(Address->getUser())))
      checkLibCall(*LibraryCalls.back());
  }
  returnResults();
  for (const auto &[Call, Callee] : Plan.Paths.Calls)
    callCopy(*Call, Callee);
  for (auto [Old, New] : Replacements)
    replaceCall(*Old, New);
}

/// Where nothing calls the original any more, a copy takes its name.
static void dropReplacedOriginals(const std::deque<Body> &Bodies) {
  MapVector<Function *, Function *> FirstCopies;
  for (const Body &Plan : Bodies)
    if (Plan.F != Plan.Signature.Original && Plan.Signature.Original->hasLocalLinkage())
      FirstCopies.insert({Plan.Signature.Original, Plan.F});
  for (auto [Original, Copy] : FirstCopies)
    if (Original->use_empty() && !Original->hasComdat()) {
      Copy->takeName(Original);
      Original->eraseFromParent();
    }
}

static void insertChecks(Module &M, const Sources &Starts, bool Strict) {
  SmallVector<Function *> Checked;
  for (Function &F : M)
    if (F.hasFnAttribute(PendingTag) && F.hasFnAttribute(Attribute::SanitizeAddress))
      Checked.push_back(&F);
  if (Strict)
    for (Function *F : Checked)
      unfoldConstantSubscripts(*F);

  FlowContext Context(Starts, Strict);
  std::deque<Body> Bodies;
  auto AddBody = [&](Function *F, const Variant &Signature) {
    Bodies.push_back({F, Signature, Flow::through(*F, Signature, Context)});
  };
  for (Function *F : Checked)
    AddBody(F, {F, {}, {}});
  CopyTable Copies;
  for (size_t I = 0; I < Bodies.size(); ++I) // NOLINT(modernize-loop-convert): it grows
    for (const auto &[Call, Callee] : Bodies[I].Paths.Calls)
      if (Function *&Copy = Copies[Callee]; !Copy) {
        Copy = copyFor(Callee);
        AddBody(Copy, Callee);
      }

  FieldDescriptors Names(M);
  for (const Body &Plan : Bodies)
    BodyWriter(Plan, Copies, Starts, Names).write();
  if (Strict)
    for (const Body &Plan : Bodies)
      checkCountedArrays(*Plan.F, Starts, Names);
  dropReplacedOriginals(Bodies);
}

void addFieldChecks(Module &M, const Options &Opts, const IgnoreList &Ignored) {
  if (Opts.Strict && !sys::DynamicLibrary::SearchForAddressOfSymbol("palloc_writes_field_notes"))
    WithColor::warning() << "palloc: the strict level finds no fields without "
                            "-fplugin=palloc-front-end.so\n";
  Sources Starts(M, Ignored);
  if (!Opts.Harden)
    insertChecks(M, Starts, Opts.Strict);
  Starts.removeLabels();
}

} // namespace palloc
