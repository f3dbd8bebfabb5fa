// Writes the filter that reads the room table.
#include "emit/RoomFilter.h"

#include "support/RoomTable.h"

using namespace llvm;

namespace palloc {

static Value *loadEntry(IRBuilder<> &B, Value *Entry) {
  LoadInst *Load = B.CreateLoad(B.getInt8Ty(), Entry);
  hideFromSanitizers(Load);
  return Load;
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

/// An entry counts from the start of its unit, which may be up to 7 bytes before the address. The
/// shortest test asks for that much more, and so fails on an object's last bytes.
static void requireRoom(IRBuilder<> &B, const Filter &T, Value *From, int64_t Room,
                        function_ref<Value *()> Entry) {
  constexpr int64_t Spare = PALLOC_UNIT - 1;
  auto IsBelow = [&](int64_t Least) {
    return B.CreateICmpULT(Entry(), B.getInt8(leastEntryFor(Least)));
  };
  bool MayBeLast = std::max<int64_t>(T.Reach.High, 0) + Spare > T.Target.LeastSize;
  if (MayBeLast && T.Target.IsAligned && T.Target.IsStruct && T.Reach.Low >= 0) {
    branchToCold(B, IsBelow(Room));
    alsoFailIf(B, [&] { return B.CreateIsNotNull(B.CreateAnd(From, Spare)); });
    return;
  }
  branchToCold(B, IsBelow(Room + Spare));
  if (!MayBeLast)
    return;
  // Each step of an entry is worth a byte or more, so this never vouches for too much.
  Value *Exact = B.CreateSub(B.CreateZExt(Entry(), B.getInt32Ty()),
                             B.CreateAnd(B.CreateTrunc(From, B.getInt32Ty()), Spare));
  branchToCold(B, B.CreateICmpSLT(Exact, B.getInt32(leastEntryFor(Room))));
}

void filterByRoom(IRBuilder<> &B, const Filter &T, Value *Reading, Runtime &RT) {
  // The room from the lowest address has to reach the root, which shows that both are in one
  // object.
  int64_t Low = std::min<int64_t>(T.Reach.Low, 0), Room = std::max<int64_t>(T.Reach.High, 0) - Low;
  Value *From = B.CreatePtrToInt(T.root(), B.getInt64Ty());
  if (Reading) {
    requireRoom(B, T, From, Room, [&] { return Reading; });
    return;
  }
  if (Low)
    From = B.CreateAdd(From, B.getInt64(Low));
  if (Low && T.isOfNext())
    From = B.CreateAdd(From, RT.loadBaseSlack(B));
  Value *Entry = roomEntry(B, From, RoomUse::Read);

  // Older paint may reach into a variable from below, so a long step must not jump its blank zone.
  int64_t Excess = -Low - PALLOC_LONGEST_STEP_BACK;
  if (Excess <= 0) {
    requireRoom(B, T, From, Room, [&] { return loadEntry(B, Entry); });
    return;
  }
  branchToCold(
      B, B.CreateICmpULT(loadEntry(B, Entry), B.getInt8(leastEntryFor(Room + PALLOC_UNIT - 1))));
  alsoFailIf(B, [&] {
    uint64_t Units = divideCeil(Excess, PALLOC_UNIT);
    return B.CreateIsNull(loadEntry(B, B.CreateConstGEP1_64(B.getInt8Ty(), Entry, Units)));
  });
}

Value *readRoom(IRBuilder<> &B, Value *Root) {
  // It may be read where the program never uses the root, which may then be undefined.
  Value *From = B.CreatePtrToInt(B.CreateFreeze(Root), B.getInt64Ty());
  return loadEntry(B, roomEntry(B, From, RoomUse::Read));
}

} // namespace palloc
