// Gathers marks into filters, and chooses the form of each.
#ifndef PALLOC_PASS_FORMS_H
#define PALLOC_PASS_FORMS_H

#include "emit/Pointees.h"
#include "support/Addresses.h"
#include "support/Descriptors.h"
#include "support/Mark.h"
#include "support/Runtime.h"

#include "llvm/Analysis/LoopInfo.h"

namespace palloc {

/// All forms give the same verdicts.
enum class Form {
  Size,    ///< compares an offset with the size of a variable
  Room,    ///< compares the root's entry in the room table with a constant
  Lookup,  ///< compares the address with bounds that were looked up for the root
  Address, ///< looks up the address, and sees whether the root belongs there
  Call,    ///< leaves it all to a stub
};

/// Neighbouring marks at constant distances from each other, which share one filter.
struct Filter {
  llvm::SmallVector<Mark *, 2> Marks;
  llvm::Value *Stem = nullptr;
  Span Bytes;         ///< from the stem; its High is meaningless if the size varies
  Span Reach;         ///< for the form Room: all that they may be, from the root
  Pointee Target;     ///< also for the form Room
  bool Upward = true; ///< no mark's address is below the root
  double Frequency = 0;
  Form Shape = Form::Call;

  Mark &first() const { return *Marks.front(); }
  llvm::Value *root() const { return first().root(); }
  bool isOfNext() const {
    return llvm::all_of(Marks, [](Mark *M) { return M->has(Mark::OfNext); });
  }
};

/// The filters of a function, in the order of its blocks.
std::vector<Filter> planFilters(llvm::Function &F, const llvm::LoopInfo &Loops,
                                const llvm::DenseMap<const llvm::BasicBlock *, double> &Weights,
                                const Runtime &RT, Descriptors &Names);

SlowCheck slowCheckFor(Mark &M, Descriptors &Names);

/// `inbounds` would make the very addresses that we look for poison.
void keepAddressDefined(llvm::Value *Address);

} // namespace palloc

#endif
