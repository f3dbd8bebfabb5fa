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

#include <optional>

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
  bool MayStray = false;    ///< the runtime has to see this escape even if the root has no bounds
  bool OfNext = false;      ///< as for a mark
  bool ByRoom = false;      ///< its filter has read the room table
  llvm::DebugLoc Place = {};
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

  /// The inline part of a lookup. It is shorter if the base will go unused.
  Slot findSlot(llvm::IRBuilder<> &B, llvm::Value *Within, bool UsesBase);
  /// Whether the runtime has yet to let this root, which is outside the slot, reach its object.
  llvm::Value *isNoView(llvm::IRBuilder<> &B, llvm::Value *Root, const Slot &Viewed);
  llvm::Value *loadEnd(llvm::IRBuilder<> &B, llvm::Value *EndWord);
  llvm::Value *loadBaseSlack(llvm::IRBuilder<> &B);

  /// On x86-64 the next group goes through stubs that save registers. To the compiler they are no
  /// calls, so the fast path keeps its registers.
  bool hasStubs() const { return HasStubs; }
  /// For a root that the inline lookup has not found.
  Bounds lookup(llvm::IRBuilder<> &B, llvm::Value *Root);
  /// For any root. It takes a few instructions more than the inline lookup, and far fewer bytes.
  Bounds lookupShortly(llvm::IRBuilder<> &B, llvm::Value *Root);
  /// The slow path, for checks that have one root.
  void check(llvm::IRBuilder<> &B, llvm::ArrayRef<SlowCheck> Checks);
  Bounds checkAndRefresh(llvm::IRBuilder<> &B, const SlowCheck &C);
  llvm::Value *probeFails(llvm::IRBuilder<> &B, const SlowCheck &C);
  /// The same where they have no filter before them.
  void checkByCall(llvm::IRBuilder<> &B, llvm::ArrayRef<SlowCheck> Checks);
  bool isQuickByCall(const SlowCheck &C) const;

  llvm::Constant *how(const SlowCheck &C) const;
  /// An ordinary call to __palloc_check.
  llvm::CallInst *callCheck(llvm::IRBuilder<> &B, const SlowCheck &C);
  /// The same with two operands, if the access is a field's.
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
  /// A call that passes its return address too. It goes through a helper of the given name, which
  /// keeps the general registers, so that the code around it need not.
  void callKeepingRegisters(llvm::IRBuilder<> &B, llvm::StringRef HelperName, llvm::StringRef Name,
                            llvm::ArrayRef<llvm::Value *> Arguments);

  const Options &Opts;

private:
  llvm::CallInst *callRangeStub(llvm::IRBuilder<> &B, const SlowCheck &C);
  llvm::Constant *howOfCall(unsigned Row, const llvm::CallBase &Call) const;
  llvm::Function *queryHelper();

  llvm::Module &M;
  unsigned LevelBits;
  bool HasStubs;
  llvm::IntegerType *Word;
  llvm::PointerType *Pointer;
  llvm::StructType *BoundsType;
};

} // namespace palloc

#endif
