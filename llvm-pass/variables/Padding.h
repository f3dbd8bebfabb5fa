// Gives a registered stack variable its padded place, and its users the address that it is now at.
#ifndef PALLOC_PASS_PADDING_H
#define PALLOC_PASS_PADDING_H

#include "llvm/IR/Instructions.h"

namespace palloc {

/// A variable that the runtime has to know.
struct StackVariable {
  llvm::Value *Storage = nullptr; ///< an alloca or a by-value parameter
  bool Watched = false;
  /// The runtime may choose another address for it as it is entered.
  bool Movable = false;
  /// How many bytes before it are its own.
  unsigned SpareBytes = 0;
  /// The uses that it must be entered for, if it may wait for them.
  llvm::SmallVector<llvm::Use *, 2> Needs;
  /// The address that the runtime chose, or for one that is entered late a local that holds it.
  llvm::Instruction *Moved = nullptr;
  llvm::AllocaInst *AddressHolder = nullptr;
  /// The users that mean its place on the stack even so.
  llvm::SmallVector<llvm::User *, 4> PlaceUsers;
};

void padVariable(StackVariable &Variable);

} // namespace palloc

#endif
