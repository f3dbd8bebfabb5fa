// Carries what callers have just checked into the internal functions that they call.
#include "reduce/Arguments.h"

#include "reduce/Extents.h"

#include "llvm/IR/InstrTypes.h"

using namespace llvm;

namespace palloc {

void sortCallersFirst(SmallVectorImpl<Function *> &Functions) {
  SmallPtrSet<Function *, 32> Unvisited(Functions.begin(), Functions.end());
  SmallVector<Function *> Sorted;
  SmallVector<std::pair<Function *, Value::user_iterator>> Path;
  auto Visit = [&](Function *F) {
    if (Unvisited.erase(F))
      Path.emplace_back(F, hasOnlyVisibleCalls(*F) ? F->user_begin() : F->user_end());
  };
  for (Function *First : Functions)
    for (Visit(First); !Path.empty();) {
      auto &[F, NextUser] = Path.back();
      if (NextUser == F->user_end())
        Sorted.push_back(Path.pop_back_val().first);
      else if (auto *Call = dyn_cast<CallBase>(*NextUser++))
        Visit(Call->getFunction());
    }
  Functions = Sorted;
}

CheckedArguments::CheckedArguments(Module &M) {
  for (Function &F : M)
    if (!F.isDeclaration() && hasOnlyVisibleCalls(F))
      Calls[&F] = count_if(F.users(), [](User *U) { return isa<CallBase>(U); });
}

void CheckedArguments::record(const Argument &Parameter, const Checked &Passed) {
  Record &R = Records.try_emplace(&Parameter, Record{Passed}).first->second;
  R.Common.Readable.intersect(Passed.Readable);
  R.Common.Writable.intersect(Passed.Writable);
  ++R.Calls;
}

std::optional<Checked> CheckedArguments::at(const Argument &Parameter) const {
  Record R = Records.lookup(&Parameter);
  if (!R.Calls || R.Calls != Calls.lookup(Parameter.getParent()))
    return std::nullopt;
  return R.Common;
}

} // namespace palloc
