// Follows bounds from their sources to accesses: through arithmetic, locals, and calls.
#ifndef PALLOC_PASS_FLOW_H
#define PALLOC_PASS_FLOW_H

#include "fields/PointerVariables.h"
#include "fields/Sources.h"

#include "llvm/ADT/MapVector.h"

#include <set>

namespace palloc {

/// The bounds that cross a call. They travel as extra arguments of a private copy of the callee,
/// so no pointer changes, and neither does any function that other files can call.
struct Variant {
  llvm::Function *Original = nullptr;
  std::vector<std::pair<unsigned, Layer>> Parameters;
  std::vector<Layer> Results;

  bool operator<(const Variant &Other) const {
    return std::tie(Original, Parameters, Results) <
           std::tie(Other.Original, Other.Parameters, Other.Results);
  }
};

/// What is the same for all of a module's flows. It describes functions as clang made them, so
/// nothing may change until the last flow is known.
class FlowContext {
public:
  /// What a function does with some bounds.
  struct Summary {
    bool Accesses = false;
    std::set<Layer> Results;
  };

  FlowContext(const Sources &Starts, bool Strict) : Starts(Starts), Strict(Strict) {}

  /// The callee, if a copy of it may be called instead.
  llvm::Function *copyableCallee(const llvm::CallBase &Call);
  /// The variant to call. It may take more bounds than are wanted, which the call leaves open.
  Variant variantFor(const Variant &Wanted);
  const Summary &ofParameter(llvm::Argument &Parameter, Layer L) { return summary(Parameter, L); }
  /// For the bounds that begin in the function itself.
  const Summary &ofBody(llvm::Function &F) { return summary(F, {}); }
  const PointerVariables &variablesOf(llvm::Function &F) {
    return Variables.try_emplace(&F, F).first->second;
  }

  const Sources &Starts;
  /// Otherwise only a direct index into a field that is not its struct's last has bounds.
  const bool Strict;

private:
  struct Variants {
    std::set<Variant> Exact;
    Variant Widest;
  };

  const Summary &summary(llvm::Value &Origin, Layer L);

  std::map<const llvm::Function *, Variants> Chosen;
  llvm::DenseMap<const llvm::Function *, bool> Copyable;
  std::map<const llvm::Function *, PointerVariables> Variables;
  std::map<std::pair<llvm::Value *, Layer>, Summary> Summaries;
};

/// Says which values and pointer variables of one function have bounds that an access will need.
class Flow {
public:
  /// `Body` is the variant's original or a fresh copy of it.
  static Flow through(llvm::Function &Body, const Variant &Signature, FlowContext &Context);

  /// Inner layers first.
  llvm::SmallVector<Layer, 2> layersOf(llvm::Value *V) const;
  bool has(llvm::Value *V, Layer L) const { return llvm::is_contained(layersOf(V), L); }
  /// The variable that a load or store is of, or null.
  const PointerVariable *variableOf(llvm::Instruction &Access) const {
    return Context->variablesOf(*Access.getFunction()).of(&Access);
  }

  /// The pointer operands to check.
  llvm::SmallVector<llvm::Use *> Accesses;
  llvm::MapVector<llvm::CallBase *, Variant> Calls;

private:
  friend class FlowContext;
  using Node = std::pair<llvm::Value *, Layer>;
  struct Facts {
    llvm::SmallVector<Node, 1> From;
    bool IsNeeded = false;
  };

  explicit Flow(FlowContext &Context) : Context(&Context) {}
  void reach(Node To, std::optional<Node> From = std::nullopt);
  void startInBody(llvm::Function &F);
  void spread();
  void follow(Node N, llvm::Use &U);
  void followCall(Node N, llvm::Use &U, llvm::CallBase &Call);
  void need(Node N);
  void planCall(llvm::CallBase &Call);

  FlowContext *Context;
  llvm::DenseMap<llvm::Value *, std::map<Layer, Facts>> Nodes;
  llvm::SmallVector<Node> Work, Accessed, Returned;
};

/// Whether the callee is strchr, stpcpy or one of their like.
bool returnsPartOfFirstArgument(const llvm::CallBase &Call);

/// The size of the access that an instruction makes through this operand, or null if it makes none.
llvm::Value *accessSize(const llvm::Use &Address);

} // namespace palloc

#endif
