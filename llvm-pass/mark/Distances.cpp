// Finds pointer arithmetic of the form p + (q - r), which may lead from one object to another.
#include "mark/Distances.h"

#include "mark/Roots.h"

#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/PatternMatch.h"
#include "llvm/Transforms/Utils/PromoteMemToReg.h"

#include <cmath>
#include <map>

using namespace llvm;
using namespace llvm::PatternMatch;

namespace palloc {
namespace {

struct Distance {
  Value *To, *From;
};

/// The addresses that an offset adds and subtracts. The optimiser reorders a sum at will.
struct Sum {
  SmallVector<Value *, 2> Added, Subtracted;
  unsigned Terms = 0;
  bool Unclear = false;
};

/// `Scale` is always the number of bytes that one unit of a value moves the pointer by.
class DistanceFinder {
public:
  explicit DistanceFinder(function_ref<bool(Value *, Value *)> HaveSameRoot)
      : HaveSameRoot(HaveSameRoot) {}

  std::optional<Rebase> rebaseAt(GetElementPtrInst &Last);

private:
  void addTerm(Sum &S, Value *V, double Scale);
  std::optional<Distance> soleDistance(Sum &S) const;
  std::optional<Distance> distanceIn(Value *V, double Scale);
  std::optional<Distance> carriedBy(Instruction &I, double Scale);
  std::optional<Distance> followJoin(Instruction &Join, double Scale);
  std::optional<Distance> followLocal(AllocaInst &Local, double Scale);

  function_ref<bool(Value *, Value *)> HaveSameRoot;
  std::map<std::pair<Value *, double>, std::optional<Distance>> Carried;
  unsigned Depth = 0;
};

} // namespace

void DistanceFinder::addTerm(Sum &S, Value *V, double Scale) {
  constexpr unsigned MaxTerms = 32;
  Value *Left, *Right;
  const APInt *Factor;
  if (++S.Terms > MaxTerms) {
    S.Unclear = true;
  } else if (!V->getType()->isIntegerTy(64)) {
    return;
  } else if (match(V, m_PtrToInt(m_Value(Left)))) {
    S.Unclear |= std::abs(Scale) != 1 || !isPlainPointer(Left);
    (Scale > 0 ? S.Added : S.Subtracted).push_back(Left);
  } else if (match(V, m_Add(m_Value(Left), m_Value(Right)))) {
    addTerm(S, Left, Scale);
    addTerm(S, Right, Scale);
  } else if (match(V, m_Sub(m_Value(Left), m_Value(Right)))) {
    addTerm(S, Left, Scale);
    addTerm(S, Right, -Scale);
  } else if (match(V, m_Not(m_Value(Left)))) {
    addTerm(S, Left, -Scale);
  } else if (match(V, m_Freeze(m_Value(Left)))) {
    addTerm(S, Left, Scale);
  } else if (match(V, m_c_Mul(m_Value(Left), m_APInt(Factor)))) {
    addTerm(S, Left, Scale * Factor->signedRoundToDouble());
  } else if (match(V, m_Shl(m_Value(Left), m_APInt(Factor)))) {
    addTerm(S, Left, Scale * std::exp2(Factor->roundToDouble()));
  } else if (match(V, m_Exact(m_Shr(m_Value(Left), m_APInt(Factor))))) {
    addTerm(S, Left, Scale / std::exp2(Factor->roundToDouble()));
  } else if (match(V, m_Exact(m_IDiv(m_Value(Left), m_APInt(Factor)))) && !Factor->isZero()) {
    addTerm(S, Left, Scale / Factor->signedRoundToDouble());
  } else if (isa<PHINode, SelectInst, LoadInst>(V)) {
    if (std::optional<Distance> D = carriedBy(*cast<Instruction>(V), Scale)) {
      S.Added.push_back(D->To);
      S.Subtracted.push_back(D->From);
    }
  }
}

/// Cancels the lengths. Of two distances that remain, it is not known which ends belong together.
std::optional<Distance> DistanceFinder::soleDistance(Sum &S) const {
  erase_if(S.Added, [&](Value *To) {
    auto *From = find_if(S.Subtracted, [&](Value *Each) { return HaveSameRoot(To, Each); });
    bool Cancels = From != S.Subtracted.end();
    if (Cancels)
      S.Subtracted.erase(From);
    return Cancels;
  });
  if (S.Unclear || S.Added.size() != 1 || S.Subtracted.size() != 1)
    return std::nullopt;
  return Distance{S.Added.front(), S.Subtracted.front()};
}

std::optional<Distance> DistanceFinder::distanceIn(Value *V, double Scale) {
  Sum S;
  addTerm(S, V, Scale);
  return soleDistance(S);
}

std::optional<Distance> DistanceFinder::carriedBy(Instruction &I, double Scale) {
  constexpr unsigned MaxDepth = 4;
  auto *Load = dyn_cast<LoadInst>(&I);
  Value *Carrier = Load ? dyn_cast<AllocaInst>(Load->getPointerOperand()) : &I;
  if (!Carrier || Depth == MaxDepth)
    return std::nullopt;
  auto [Entry, IsNew] = Carried.try_emplace({Carrier, Scale});
  if (IsNew) {
    ++Depth;
    Entry->second = Load ? followLocal(*cast<AllocaInst>(Carrier), Scale) : followJoin(I, Scale);
    --Depth;
  }
  if (!Load || !Entry->second)
    return Entry->second;
  IRBuilder<> B(Load);
  Value *To = B.CreateLoad(B.getPtrTy(), Entry->second->To);
  return Distance{To, B.CreateLoad(B.getPtrTy(), Entry->second->From)};
}

/// Lengths meet all sorts of other values, so this takes only joins of distances with 0, and loop
/// counters that start at a distance.
std::optional<Distance> DistanceFinder::followJoin(Instruction &Join, double Scale) {
  Value *Null = Constant::getNullValue(PointerType::getUnqual(Join.getContext()));
  SmallVector<Distance> Inputs;
  bool Any = false;
  for (Value *Input : joinInputs(&Join)) {
    if (match(Input, m_Zero()))
      Inputs.push_back({Null, Null});
    else if (match(Input, m_c_Add(m_Specific(&Join), m_Value())))
      Inputs.push_back({nullptr, nullptr});
    else if (std::optional<Distance> D = distanceIn(Input, Scale))
      Inputs.push_back(*D);
    else
      return std::nullopt;
    Any |= Inputs.back().To && Inputs.back().To != Null;
  }
  if (!Any)
    return std::nullopt;

  IRBuilder<> B(&Join);
  auto JoinEnds = [&](Value *Distance::*End) -> Value * {
    if (isa<SelectInst>(Join))
      return B.CreateSelect(Join.getOperand(0), Inputs[0].*End, Inputs[1].*End);
    PHINode *Phi = B.CreatePHI(B.getPtrTy(), Inputs.size());
    for (auto [Input, Block] : zip(Inputs, cast<PHINode>(Join).blocks()))
      Phi->addIncoming(Input.*End ? Input.*End : Phi, Block);
    return Phi;
  };
  Value *To = JoinEnds(&Distance::To);
  return Distance{To, JoinEnds(&Distance::From)};
}

/// Returns two new locals, which hold the ends of the distance that this one holds.
std::optional<Distance> DistanceFinder::followLocal(AllocaInst &Local, double Scale) {
  if (!Local.isStaticAlloca() || !isAllocaPromotable(&Local))
    return std::nullopt;
  SmallVector<std::pair<StoreInst *, std::optional<Distance>>> Stores;
  for (User *U : Local.users()) {
    auto *Store = dyn_cast<StoreInst>(U);
    if (Store && !match(Store->getValueOperand(), m_Add(m_Load(m_Specific(&Local)), m_Constant())))
      Stores.push_back({Store, distanceIn(Store->getValueOperand(), Scale)});
  }
  if (none_of(Stores, [](auto &Each) { return Each.second.has_value(); }))
    return std::nullopt;

  IRBuilder<> B(&Local);
  Value *To = B.CreateAlloca(B.getPtrTy()), *From = B.CreateAlloca(B.getPtrTy());
  Value *Null = Constant::getNullValue(B.getPtrTy());
  for (auto &[Store, D] : Stores) {
    B.SetInsertPoint(Store);
    B.CreateStore(D ? D->To : Null, To);
    B.CreateStore(D ? D->From : Null, From);
  }
  return Distance{To, From};
}

/// The optimiser may have spread the sum over several GEPs.
std::optional<Rebase> DistanceFinder::rebaseAt(GetElementPtrInst &Last) {
  const DataLayout &DL = Last.getModule()->getDataLayout();
  Sum S;
  for (auto *GEP = &Last; GEP && !S.Unclear;
       GEP = dyn_cast<GetElementPtrInst>(GEP->getPointerOperand())) {
    for (auto Index = gep_type_begin(GEP); Index != gep_type_end(GEP); ++Index)
      if (Index.isSequential())
        addTerm(S, Index.getOperand(),
                double(DL.getTypeAllocSize(Index.getIndexedType()).getKnownMinValue()));
    if (std::optional<Distance> D = soleDistance(S))
      return Rebase{GEP->getPointerOperand(), D->To, D->From};
    if (S.Added.size() == S.Subtracted.size())
      break;
  }
  return std::nullopt;
}

DenseMap<Value *, Rebase> findRebases(Function &F,
                                      function_ref<bool(Value *, Value *)> HaveSameRoot) {
  DistanceFinder Finder(HaveSameRoot);
  DenseMap<Value *, Rebase> Found;
  for (Instruction &I : instructions(F)) {
    auto *GEP = dyn_cast<GetElementPtrInst>(&I);
    if (GEP && isPlainPointer(GEP) && !GEP->hasAllConstantIndices())
      if (std::optional<Rebase> R = Finder.rebaseAt(*GEP))
        Found[GEP] = *R;
  }
  return Found;
}

} // namespace palloc
