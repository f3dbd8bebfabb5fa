// Writes the filter that reads the room table.
#include "emit/RoomFilter.h"

#include "support/RoomTable.h"

using namespace llvm;

namespace palloc {

/// Below this, a block may as well visit the stub for the last field of a struct.
static constexpr double ExactRoomFrequency = 1.0 / 16;

static Value *isEntryBelow(IRBuilder<> &B, Value *Entry, unsigned Least) {
  LoadInst *Load = B.CreateLoad(B.getInt8Ty(), Entry);
  hideFromSanitizers(Load);
  return B.CreateICmpULT(Load, B.getInt8(Least));
}

/// Each step of an entry is worth a byte or more. So taking off the address's place in its unit
/// leaves an entry that holds from the address on.
static Value *exactEntry(IRBuilder<> &B, Value *From, Value *Entry) {
  LoadInst *Load = B.CreateLoad(B.getInt8Ty(), Entry);
  hideFromSanitizers(Load);
  Value *Place = B.CreateAnd(B.CreateTrunc(From, B.getInt32Ty()), PALLOC_UNIT - 1);
  return B.CreateSub(B.CreateZExt(Load, B.getInt32Ty()), Place);
}

/// Adds a test to the filter that has just been written. Each gets a branch of its own, with which
/// its instruction fuses.
static void alsoFailIf(IRBuilder<> &B, function_ref<Value *()> Condition) {
  IRBuilder<>::InsertPointGuard InSlowPath(B);
  BasicBlock *Slow = B.GetInsertBlock(), *Rest = Slow->getSingleSuccessor();
  BasicBlock *Next = BasicBlock::Create(B.getContext(), "", Rest->getParent(), Rest);
  Rest->replaceUsesWithIf(Next, [&](Use &U) {
    auto *Branch = dyn_cast<Instruction>(U.getUser());
    return Branch && Branch->getParent() != Slow;
  });
  B.SetInsertPoint(Next);
  createColdBranch(B, Condition(), Slow, Rest);
}

void filterByRoom(IRBuilder<> &B, const Filter &T, Runtime &RT) {
  // The room from the lowest address has to reach the root, which shows that both are in one
  // object.
  int64_t Low = std::min<int64_t>(T.Reach.Low, 0), Room = std::max<int64_t>(T.Reach.High, 0) - Low;
  Value *From = B.CreatePtrToInt(T.root(), B.getInt64Ty());
  if (Low)
    From = B.CreateAdd(From, B.getInt64(Low));
  if (Low && T.isOfNext())
    From = B.CreateAdd(From, RT.loadBaseSlack(B));
  Value *Entry = roomEntry(B, From, RoomUse::Read);

  // An entry counts from the start of its unit, which may be up to 7 bytes before the address. The
  // shortest test asks for that much more, and so fails on the last field of a struct.
  constexpr int64_t Spare = PALLOC_UNIT - 1;
  if (Low + Room + Spare <= T.Target.LeastSize || T.Frequency < ExactRoomFrequency) {
    branchToCold(B, isEntryBelow(B, Entry, leastEntryFor(Room + Spare)));
  } else if (T.Target.IsAligned && Low % PALLOC_UNIT == 0) {
    branchToCold(B, isEntryBelow(B, Entry, leastEntryFor(Room)));
    alsoFailIf(B, [&] { return B.CreateIsNotNull(B.CreateAnd(From, Spare)); });
  } else {
    branchToCold(B, B.CreateICmpSLT(exactEntry(B, From, Entry), B.getInt32(leastEntryFor(Room))));
  }

  // Older paint may reach into a variable from below, so a long step must not jump its blank zone.
  if (int64_t Excess = -Low - PALLOC_LONGEST_STEP_BACK; Excess > 0)
    alsoFailIf(B, [&] {
      uint64_t Units = divideCeil(Excess, PALLOC_UNIT);
      return isEntryBelow(B, B.CreateConstGEP1_64(B.getInt8Ty(), Entry, Units), 1);
    });
}

Value *readRoom(IRBuilder<> &B, Value *Root) {
  // It may be read where the program never uses the root, which may then be undefined.
  Value *From = B.CreatePtrToInt(B.CreateFreeze(Root), B.getInt64Ty());
  return exactEntry(B, From, roomEntry(B, From, RoomUse::Read));
}

Value *failsRoom(IRBuilder<> &B, const Filter &T, Value *Reading) {
  return B.CreateICmpSLT(Reading, B.getInt32(leastEntryFor(T.Reach.High)));
}

} // namespace palloc
