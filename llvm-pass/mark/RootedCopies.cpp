// Carries a root into a callee, for a call such as f(p + i) whose argument is out of bounds.
#include "mark/RootedCopies.h"

#include "mark/Escapes.h"
#include "mark/Roots.h"
#include "support/Copy.h"
#include "support/Coverage.h"
#include "support/Runtime.h"
#include "support/Tags.h"

#include "llvm/IR/InstIterator.h"
#include "llvm/Transforms/Utils/CallPromotionUtils.h"

using namespace llvm;

namespace palloc {

/// These bound the code that copies add: the instructions in one, and the calls that a root
/// follows.
static constexpr unsigned LargestRootedCopy = 500, LongestChain = 6;

/// The callee, if another call could stand in for this one.
static Function *replaceableCallee(const CallBase &Call) {
  bool Plain = !Call.isMustTailCall() && !Call.hasOperandBundles() && !Call.cannotDuplicate() &&
               !Call.hasFnAttr(Attribute::ReturnsTwice) &&
               !Call.hasMetadata(LLVMContext::MD_nosanitize);
  return Plain ? Call.getCalledFunction() : nullptr;
}

/// A reference is judged by the caller.
static bool canBeRooted(const Argument &Parameter) {
  return isPlainPointer(&Parameter) && !Parameter.use_empty() &&
         !Parameter.hasPointeeInMemoryValueAttr() && !Parameter.getDereferenceableBytes() &&
         !Parameter.hasNestAttr() && !Parameter.hasSwiftErrorAttr() &&
         !Parameter.hasSwiftSelfAttr();
}

bool RootedCopies::mayBeIndexed(Value *Pointer, SmallPtrSetImpl<Value *> &Seen) const {
  constexpr unsigned MaxValues = 16;
  if (Seen.size() == MaxValues || !Seen.insert(Pointer).second)
    return false;
  auto Indexed = [&](Value *V) { return mayBeIndexed(V, Seen); };
  if (auto *GEP = dyn_cast<GEPOperator>(Pointer))
    return !GEP->hasAllConstantIndices() || Indexed(GEP->getPointerOperand());
  if (isJoin(Pointer))
    return any_of(joinInputs(cast<Instruction>(Pointer)), Indexed);
  if (auto *Parameter = dyn_cast<Argument>(Pointer)) {
    auto Entry = Callees.find(Parameter->getParent());
    return Entry != Callees.end() && Entry->second.Rooted.contains(Parameter->getArgNo());
  }
  auto *Load = dyn_cast<LoadInst>(Pointer);
  return Load && Load->getFunction()->hasOptNone() && isa<AllocaInst>(Load->getPointerOperand()) &&
         any_of(Load->getPointerOperand()->users(), [&](User *U) {
           return isa<StoreInst>(U) && Indexed(cast<StoreInst>(U)->getValueOperand());
         });
}

/// The address of a field is left out: it is passed all the time, and is seldom far from its root.
bool RootedCopies::passesIndexed(CallBase &Call, unsigned Position) const {
  Value *Pointer = Call.getArgOperand(Position);
  SmallPtrSet<Value *, 16> Seen;
  return (Call.hasMetadata(IndexedTag) && isa<GEPOperator>(Pointer)) || mayBeIndexed(Pointer, Seen);
}

/// What is promised of a pointer does not hold for its root.
static AttributeList withoutPromises(LLVMContext &Context, AttributeList List,
                                     ArrayRef<unsigned> Positions) {
  for (unsigned Position : Positions)
    List = List.removeParamAttributes(Context, Position);
  return List;
}

static Function *copyWithRoots(Function &F, ArrayRef<unsigned> Rooted) {
  LLVMContext &Context = F.getContext();
  SmallVector<Type *> Types(F.getFunctionType()->params());
  Types.append(Rooted.size(), Type::getInt64Ty(Context));
  Function *Copy = privateCopy(F, ".rooted", Types);
  Copy->setAttributes(withoutPromises(Context, Copy->getAttributes(), Rooted));
  // Its loops are then not copied once more.
  if (!Copy->hasOptNone())
    Copy->addFnAttr(Attribute::OptimizeForSize);

  IRBuilder<> B(&Copy->getEntryBlock(), Copy->getEntryBlock().getFirstNonPHIOrDbgOrAlloca());
  for (auto [Position, Offset] : zip(Rooted, drop_begin(Copy->args(), F.arg_size()))) {
    Argument *Root = Copy->getArg(Position);
    auto *Pointer = cast<Instruction>(B.CreateGEP(B.getInt8Ty(), Root, &Offset));
    Root->replaceAllUsesWith(Pointer);
    Pointer->setOperand(0, Root);
  }
  return Copy;
}

void RootedCopies::prepare(ArrayRef<Function *> Functions) {
  SmallPtrSet<Function *, 32> Copyable;
  SmallSetVector<Function *, 16> Callers;
  for (Function *F : Functions) {
    if (!F->hasFnAttribute(Attribute::SanitizeAddress))
      continue;
    Callers.insert(F);
    if (sizeWithoutCoverage(*F) <= LargestRootedCopy && canCopy(*F, CopyKind::MoreParameters))
      Copyable.insert(F);
  }
  for (unsigned Link = 0; Link < LongestChain; ++Link)
    for (Function *F : Callers.takeVector())
      for (Instruction &I : instructions(F)) {
        auto *Call = dyn_cast<CallBase>(&I);
        Function *Target = Call ? replaceableCallee(*Call) : nullptr;
        if (!Target || !Copyable.contains(Target))
          continue;
        for (Argument &Parameter : Target->args())
          if (canBeRooted(Parameter) && passesIndexed(*Call, Parameter.getArgNo()) &&
              Callees[Target].Rooted.insert(Parameter.getArgNo()))
            Callers.insert(Target);
      }
  for (auto &[F, Target] : Callees)
    Target.Copy = copyWithRoots(*F, Target.Rooted.getArrayRef());
}

/// The call that a flagged mark, or one that has yet to move, stands before.
static CallBase *callAfter(Mark &M) {
  for (Instruction *Next = &M; Next; Next = Next->getNextNode())
    if (auto *Call = dyn_cast<CallBase>(Next); Call && !isa<Mark>(Call))
      return Call;
    else if (!isa<Mark, GetElementPtrInst>(Next))
      break;
  return nullptr;
}

void RootedCopies::flagArguments(Function &F) const {
  if (Callees.empty() || !F.hasFnAttribute(Attribute::SanitizeAddress))
    return;
  for (Mark *M : Mark::allIn(F)) {
    CallBase *Call = M->kind() == Mark::Escape && !M->has(Mark::Binds) ? callAfter(*M) : nullptr;
    auto Entry = Callees.find(Call ? replaceableCallee(*Call) : nullptr);
    if (Entry != Callees.end() && any_of(Entry->second.Rooted, [&](unsigned Position) {
          return Call->getArgOperand(Position) == M->address() && passesIndexed(*Call, Position);
        }))
      M->set(Mark::HandsOver);
  }
}

/// Replaces a call to the original with one to its copy.
static void callCopy(CallBase &Call, Function &Copy, ArrayRef<unsigned> Rooted,
                     ArrayRef<Mark *> Escapes) {
  IRBuilder<> B(&Call);
  SmallVector<Value *> Arguments(Call.args());
  for (unsigned Position : Rooted) {
    Value *Pointer = Arguments[Position], *Offset = B.getInt64(0);
    const auto *Escape = find_if(Escapes, [&](Mark *M) { return M->address() == Pointer; });
    if (Escape != Escapes.end()) {
      Arguments[Position] = (*Escape)->root();
      Offset = B.CreateSub(B.CreatePtrToInt(Pointer, B.getInt64Ty()),
                           B.CreatePtrToInt(Arguments[Position], B.getInt64Ty()));
    }
    Arguments.push_back(Offset);
  }
  CallBase *New;
  if (auto *Invoke = dyn_cast<InvokeInst>(&Call))
    New = B.CreateInvoke(&Copy, Invoke->getNormalDest(), Invoke->getUnwindDest(), Arguments);
  else
    New = B.CreateCall(&Copy, Arguments);
  New->setCallingConv(Call.getCallingConv());
  New->setAttributes(withoutPromises(Call.getContext(), Call.getAttributes(), Rooted));
  Call.replaceAllUsesWith(New);
  Call.eraseFromParent();
}

/// Whether the loader has bound the function's symbol to the definition that was copied.
static Value *isOwnDefinition(IRBuilder<> &B, Function &F) {
  std::string Name = (F.getName() + ".own").str();
  GlobalAlias *Own = F.getParent()->getNamedAlias(Name);
  if (!Own)
    Own = GlobalAlias::create(GlobalValue::PrivateLinkage, Name, &F);
  return B.CreateICmpEQ(B.CreateFreeze(&F), Own);
}

void RootedCopies::redirect(CallBase &Call, ArrayRef<Mark *> Escapes, const Callee &Target) {
  Function &Original = *Call.getCalledFunction();
  BasicBlock *Block = Call.getParent();
  CallBase &Twin = versionCallSite(Call, &Original, nullptr);
  BasicBlock *Usual = Call.getParent(), *ToCopy = Twin.getParent();
  callCopy(Twin, *Target.Copy, Target.Rooted.getArrayRef(), Escapes);

  auto NewBlock = [&] { return BasicBlock::Create(Call.getContext(), "", Call.getFunction()); };
  BasicBlock *Outside = NewBlock();
  IRBuilder<> B(Outside);
  B.SetCurrentDebugLocation(Call.getDebugLoc());
  Instruction *Leave = mayBePreempted(Original)
                           ? B.CreateCondBr(isOwnDefinition(B, Original), ToCopy, Usual)
                           : B.CreateBr(ToCopy);
  Block->getTerminator()->eraseFromParent();
  for (Mark *M : Escapes) {
    BasicBlock *Next = M == Escapes.back() ? Usual : NewBlock();
    B.SetInsertPoint(Block);
    createColdBranch(B, probeForEscape(B, *M), Outside, Next);
    M->removeFromParent();
    IRBuilder<>(Leave).Insert(M);
    Block = Next;
  }
}

void RootedCopies::redirectCalls(Function &F, SmallVectorImpl<Function *> &Work) {
  MapVector<CallBase *, SmallVector<Mark *, 2>> Sites;
  for (Mark *M : Mark::allIn(F))
    if (CallBase *Call = M->has(Mark::HandsOver) ? callAfter(*M) : nullptr;
        Call && Callees.count(replaceableCallee(*Call)))
      Sites[Call].push_back(M);
  for (auto &[Call, Escapes] : reverse(Sites)) {
    Callee &Target = Callees[Call->getCalledFunction()];
    redirect(*Call, Escapes, Target);
    if (!std::exchange(Target.Used, true))
      Work.push_back(Target.Copy);
  }
}

void RootedCopies::eraseUnused() {
  for (auto &[F, Target] : Callees)
    if (!Target.Used)
      Target.Copy->eraseFromParent();
}

} // namespace palloc
