// Gives checked code its way into the room table.
#ifndef PALLOC_PASS_ROOMTABLE_H
#define PALLOC_PASS_ROOMTABLE_H

#include "support/Addresses.h"

#include "llvm/IR/IRBuilder.h"

namespace palloc {

/// The palloc_room_view that all modules of this executable or library share.
llvm::Constant *roomView(llvm::Module &M);

/// The address of the view's field at this offset.
llvm::Constant *roomViewField(llvm::Module &M, size_t Offset);

/// The least entry that vouches for this much room, and is not 0.
unsigned leastEntryFor(int64_t Room);

/// Whether a filter can pass these bytes from a root by the room table.
bool isInRoomReach(Span Bytes);

enum class RoomUse { Read, Write };

/// The address of the entry for an address, which is an integer and may be wild. Use it at once:
/// any call may take the table away.
llvm::Value *roomEntry(llvm::IRBuilder<> &B, llvm::Value *Address, RoomUse Use);

} // namespace palloc

#endif
