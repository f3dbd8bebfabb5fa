// Writes the filter that reads the room table.
#include "emit/RoomFilter.h"

#include "emit/Frequency.h"
#include "support/RoomTable.h"

using namespace llvm;

namespace palloc {

static Value *isEntryBelow(IRBuilder<> &B, Value *Entry, unsigned Least) {
  LoadInst *Load = B.CreateLoad(B.getInt8Ty(), Entry);
  hideFromSanitizers(Load);
  return B.CreateICmpULT(Load, B.getInt8(Least));
}

void filterByRoom(IRBuilder<> &B, const Filter &T, Runtime &RT) {
  // The room from the lowest address has to reach the root, which shows that both are in one object.
  int64_t Low = std::min<int64_t>(T.Reach.Low, 0), Room = std::max<int64_t>(T.Reach.High, 0) - Low;
  Value *From = B.CreatePtrToInt(T.root(), B.getInt64Ty());
  if (Low)
    From = B.CreateAdd(From, B.getInt64(Low));
  if (Low && T.isOfNext())
    From = B.CreateAdd(From, RT.loadBaseSlack(B));
  Value *Entry = roomEntry(B, From, RoomUse::Read);

  // An entry counts from the start of its unit, which may be up to 7 bytes earlier.
  Value *Fails = isEntryBelow(B, Entry, leastEntryFor(Room + PALLOC_UNIT - 1));
  // Older paint may reach into a variable from below. A longer step must not jump its blank entries.
  if (int64_t Excess = -Low - PALLOC_LONGEST_STEP_BACK; Excess > 0) {
    Value *Between = B.CreateConstGEP1_64(B.getInt8Ty(), Entry, divideCeil(Excess, PALLOC_UNIT));
    branchToCold(B, B.CreateOr(Fails, isEntryBelow(B, Between, 1)));
    return;
  }
  branchToCold(B, Fails);
  static const char *E = getenv("PX2");
  if (T.Frequency < (E ? atof(E) : 0.25))
    return;

  // The last field of a struct fails that test each time, so it is worth an exact one.
  Value *Misaligned =
      B.CreateIsNotNull(B.CreateAnd(B.CreateTrunc(From, B.getInt8Ty()), PALLOC_UNIT - 1));
  branchToCold(B, B.CreateOr(Misaligned, isEntryBelow(B, Entry, leastEntryFor(Room))));
}

} // namespace palloc
