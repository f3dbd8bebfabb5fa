// Lets filters share one reading of a root's room, for as long as nothing may be freed.
#include "emit/Readings.h"

#include "emit/RoomFilter.h"
#include "reduce/Epochs.h"

using namespace llvm;

namespace palloc {

/// A shared reading takes a little more than a filter's own, so it must not run more often.
static constexpr double ReadingSharingThreshold = 1;

using FilterGroup = SmallVector<const Filter *, 2>;

/// Whether the first filter runs so much more than the others that its own, shorter test is better.
static bool isBetterAlone(const FilterGroup &Users) {
  double Others = 0;
  for (const Filter *T : drop_begin(Users))
    Others += T->Frequency;
  return Users.size() == 1 ||
         (Users.front()->Frequency >= 1 && 2 * Others < Users.front()->Frequency);
}

Readings shareRoomReadings(Function &F, ArrayRef<Filter> Filters, const Placer &Places) {
  auto CanShare = [](const Filter &T) { return T.Shape == Form::Room && T.Reach.Low >= 0; };
  if (none_of(Filters, CanShare))
    return Readings();
  Epochs Frees(F);
  MapVector<std::pair<Value *, Epoch>, FilterGroup> Groups;
  for (const Filter &T : make_filter_range(Filters, CanShare))
    Groups[{T.root(), Frees.before(T.first())}].push_back(&T);

  Readings Shared;
  for (auto Work = Groups.takeVector(); !Work.empty();) {
    auto [Key, Members] = std::move(Work.back());
    Work.pop_back();
    auto [Root, Since] = Key;
    Needs Uses;
    for (const Filter *T : Members)
      Uses.insert({T->first().getParent(), &T->first()});
    Placement Where = Places.place({Root, Since}, Uses, ReadingSharingThreshold);
    MapVector<Instruction *, FilterGroup> Served;
    for (const Filter *T : Members)
      Served[Where.Hosts[T->first().getParent()]].push_back(T);
    for (auto &[Host, Users] : Served) {
      if (Host == &Users.front()->first() && isBetterAlone(Users)) {
        if (Users.size() > 1)
          Work.emplace_back(Key, FilterGroup(drop_begin(Users)));
        continue;
      }
      IRBuilder<> B(Host);
      Value *Reading = readRoom(B, Root);
      for (const Filter *T : Users)
        Shared[T] = Reading;
    }
  }
  return Shared;
}

} // namespace palloc
