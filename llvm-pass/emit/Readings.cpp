// Lets filters share one reading of a root's room, for as long as nothing may be freed.
#include "emit/Readings.h"

#include "emit/RoomFilter.h"
#include "reduce/Epochs.h"

using namespace llvm;

namespace palloc {

/// A shared reading takes a little more than a filter's own, so it must not run more often.
static constexpr double ReadingSharingThreshold = 1;

Readings shareRoomReadings(Function &F, ArrayRef<Filter> Filters, const Placer &Places) {
  auto CanShare = [](const Filter &T) { return T.Shape == Form::Room && T.Reach.Low >= 0; };
  if (none_of(Filters, CanShare))
    return Readings();
  Epochs Frees(F);
  MapVector<std::pair<Value *, Epoch>, SmallVector<const Filter *, 2>> Groups;
  for (const Filter &T : make_filter_range(Filters, CanShare))
    Groups[{T.root(), Frees.before(T.first())}].push_back(&T);

  Readings Shared;
  for (auto &[Key, Group] : Groups) {
    auto [Root, Since] = Key;
    Needs Uses;
    for (const Filter *T : Group)
      Uses.insert({T->first().getParent(), &T->first()});
    Placement Where = Places.place({Root, Since}, Uses, ReadingSharingThreshold);
    MapVector<Instruction *, SmallVector<const Filter *, 2>> Served;
    for (const Filter *T : Group)
      Served[Where.Hosts[T->first().getParent()]].push_back(T);
    for (auto &[Host, Users] : Served) {
      if (Users.size() == 1 && Host == &Users.front()->first())
        continue;
      IRBuilder<> B(Host);
      Value *Reading = readRoom(B, Root);
      for (const Filter *T : Users)
        Shared[T] = Reading;
    }
  }
  return Shared;
}

} // namespace palloc
