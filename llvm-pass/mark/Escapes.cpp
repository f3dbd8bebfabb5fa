// Gives escapes the operands that the runtime tells their sorts apart by.
#include "mark/Escapes.h"

#include "support/Addresses.h"

#include "llvm/Analysis/AliasAnalysis.h"

using namespace llvm;

namespace palloc {

/// A root may be a shifted view that lies in some other object. If it goes back to that object's
/// very base, the runtime has to hear of it: it takes a base for the object's own pointer.
static bool mayGoBackToForeignBase(Mark &M) {
  auto [Stem, Offset] = splitAddress(M.getModule()->getDataLayout(), M.address());
  return !M.has(Mark::Upward) && (Stem != M.root() || Offset < 0) &&
         !isa<AllocaInst, Constant>(M.root()) && !isNoAliasCall(M.root());
}

static void failAtForeignBase(Mark &M) {
  if (!mayGoBackToForeignBase(M))
    return;
  IRBuilder<> B(&M);
  M.setAddress(B.CreateGEP(B.getInt8Ty(), M.address(), B.getInt64(-1)));
  M.setSize(B.getInt64(PALLOC_ESCAPE_OF_NEXT));
  M.set(Mark::OfNext);
}

void encodeEscapes(Function &F) {
  for (Mark *M : Mark::allIn(F)) {
    if (M->has(Mark::Binds))
      M->setSize(ConstantInt::get(M->size()->getType(), PALLOC_ESCAPE_BINDS));
    else if (M->kind() == Mark::Escape)
      failAtForeignBase(*M);
  }
}

Mark *probeForEscape(IRBuilder<> &B, Mark &Escape) {
  Mark *Probe = Mark::create(B, Escape.root(), Escape.address(), Escape.size(), Mark::Probe);
  Probe->set(Mark::FilterOnly);
  if (Escape.has(Mark::Upward))
    Probe->set(Mark::Upward);
  failAtForeignBase(*Probe);
  return Probe;
}

} // namespace palloc
