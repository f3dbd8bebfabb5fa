// Emits calls to the runtime and reads of its tables.
#ifndef PALLOC_PASS_RUNTIME_H
#define PALLOC_PASS_RUNTIME_H

#include "support/Options.h"

#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Module.h"
#if __has_include("llvm/TargetParser/Triple.h")
#include "llvm/TargetParser/Triple.h"
#else
#include "llvm/ADT/Triple.h"
#endif

#include "checks/abi.h"

namespace palloc {

/// A palloc_bounds: the object's base as an integer, and the address just past its end word. For a
/// slot, that is the slot's end, which takes one instruction less to compute.
struct Bounds {
  llvm::Value *Base = nullptr;
  llvm::Value *EndWord = nullptr;
};

/// What the zone table says of an address.
struct Slot {
  Bounds Limits;
  llvm::Value *Index;
  llvm::Value *Size;
  llvm::Value *Elsewhere; ///< the address is in no slot, and the rest means nothing
};

/// The operands of __palloc_check.
struct SlowCheck {
  llvm::Value *Root;
  llvm::Value *Address;
  llvm::Value *Size;
  unsigned Kind;
  llvm::Constant *Variable; ///< the root's descriptor, or null
  bool Widened = false;     ///< as for a mark
};

/// Splits the block at B's position, and branches to a new, seldom-run block if `Condition` holds.
/// That block rejoins the rest. B is left inside it, before its branch.
llvm::BasicBlock *branchToCold(llvm::IRBuilder<> &B, llvm::Value *Condition);

/// Makes B's block end in a branch that seldom goes to `Cold`.
void createColdBranch(llvm::IRBuilder<> &B, llvm::Value *Condition, llvm::BasicBlock *Cold,
                      llvm::BasicBlock *Usual);

void hideFromSanitizers(llvm::Instruction *I);

class Runtime {
public:
  Runtime(llvm::Module &M, const Options &Opts);

  /// Whether this module's code reads the room table, and paints its stack variables there.
  bool usesRoomTable() const { return HasStubs && Opts.RoomTable && !Opts.CallQueries; }

  /// Call this before emitting stub calls in a function.
  void startFunction(const llvm::Function &F);

  /// The inline part of a lookup. It is shorter if the base will go unused.
  Slot findSlot(llvm::IRBuilder<> &B, llvm::Value *Within, bool UsesBase);
  /// Whether the runtime has yet to let this root, which is outside the slot, reach its object.
  llvm::Value *isNoView(llvm::IRBuilder<> &B, llvm::Value *Root, const Slot &Viewed);
  llvm::Value *loadEnd(llvm::IRBuilder<> &B, llvm::Value *EndWord);
  llvm::Value *loadBaseSlack(llvm::IRBuilder<> &B);

  /// On x86-64 these four go through stubs that save registers. To the compiler they are no calls,
  /// so the fast path keeps its registers and a leaf function stays one.
  Bounds lookup(llvm::IRBuilder<> &B, llvm::Value *Root);
  void check(llvm::IRBuilder<> &B, const SlowCheck &C);
  Bounds checkAndRefresh(llvm::IRBuilder<> &B, const SlowCheck &C);
  llvm::Value *probeFails(llvm::IRBuilder<> &B, const SlowCheck &C);

  /// Checks C.Address + Offset in the least code. It needs no filter before it to be quick.
  void checkCompactly(llvm::IRBuilder<> &B, SlowCheck C, int64_t Offset);

  /// On x86-64 there are also short forms: calls that do what the inline code does. They take
  /// a few instructions more, four scratch registers, and a fraction of the bytes.
  bool hasShortForms() const { return HasStubs; }
  bool hasShortForm(const SlowCheck &C) const;
  Bounds lookupShortly(llvm::IRBuilder<> &B, llvm::Value *Root);
  void checkShortly(llvm::IRBuilder<> &B, const SlowCheck &C, int64_t Offset);

  /// An ordinary call to __palloc_check.
  llvm::CallInst *callCheck(llvm::IRBuilder<> &B, const SlowCheck &C);
  /// The same with fewer operands, for an access at a constant offset from its root. False if the
  /// check is not of that kind.
  bool callFieldCheck(llvm::IRBuilder<> &B, const SlowCheck &C);
  /// A call to a helper that asks palloc_object_base and palloc_object_size first.
  void checkByQueries(llvm::IRBuilder<> &B, const SlowCheck &C);

  llvm::Value *mayBeListedCallee(llvm::IRBuilder<> &B, llvm::Value *Callee);
  /// Passes the call's arguments from `FirstExtra` on a second time, as variadic ones.
  llvm::Value *checkCall(llvm::IRBuilder<> &B, unsigned Row, llvm::CallBase &Call,
                         llvm::Value *Arguments, unsigned FirstExtra);
  /// The same by one of the entry points that take the arguments themselves.
  llvm::CallInst *checkCallDirectly(llvm::IRBuilder<> &B, llvm::StringRef Entry, unsigned Row,
                                    llvm::CallBase &Call, llvm::ArrayRef<llvm::Value *> Rest);

  void registerGlobals(llvm::IRBuilder<> &B, llvm::Constant *Table, uint64_t Count);
  void unregisterGlobals(llvm::IRBuilder<> &B, llvm::Constant *Table, uint64_t Count);

  /// An ordinary call to the runtime, which does not throw and is never merged with another.
  llvm::CallInst *call(llvm::IRBuilder<> &B, llvm::StringRef Name, llvm::Type *Result,
                       llvm::ArrayRef<llvm::Value *> Arguments);

  const Options &Opts;

private:
  llvm::CallInst *callStub(llvm::IRBuilder<> &B, const SlowCheck &C, bool Refresh);
  llvm::Constant *how(const SlowCheck &C) const;
  /// The operand of the access stubs and the short forms.
  llvm::Constant *pack(const SlowCheck &C, int64_t Offset) const;
  llvm::Constant *howOfCall(unsigned Row, const llvm::CallBase &Call) const;
  llvm::Function *queryHelper();

  llvm::Module &M;
  unsigned LevelBits;
  bool HasStubs;
  bool InLeaf = true;
  llvm::IntegerType *Word;
  llvm::PointerType *Pointer;
  llvm::StructType *BoundsType;
};

} // namespace palloc

#endif
