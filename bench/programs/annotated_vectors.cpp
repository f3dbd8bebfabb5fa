// Shortest paths over vectors that annotate their spare capacity under -fsanitize=address.
// usage: annotated_vectors PERCENT
#define _GLIBCXX_SANITIZE_VECTOR 1 // NOLINT(bugprone-reserved-identifier): as libc++ always does
#include "../workload.h"

#include <queue>
#include <vector>

namespace {

constexpr uint32_t kPlaces = 20000, kRoadsEach = 6, kLongestRoad = 100, kSearches = 200;

struct Step {
  uint32_t length, place;
  bool operator<(const Step &other) const { return length > other.length; }
};

uint64_t sumOfDistances(const std::vector<std::vector<Step>> &roads, uint32_t start) {
  std::vector<uint32_t> distances(roads.size(), UINT32_MAX);
  std::priority_queue<Step> nearest;
  nearest.push({0, start});
  uint64_t sum = 0;
  while (!nearest.empty()) {
    Step here = nearest.top();
    nearest.pop();
    if (here.length > distances[here.place])
      continue;
    sum += here.length;
    for (Step road : roads[here.place])
      if (uint32_t length = here.length + road.length; length < distances[road.place]) {
        distances[road.place] = length;
        nearest.push({length, road.place});
      }
  }
  return sum;
}

} // namespace

int main(int argc, char **argv) {
  long percent = positive_argument(argc, argv, 1);
  uint64_t random = 0, checksum = 0;
  std::vector<std::vector<Step>> roads(kPlaces);
  for (uint32_t i = 0; i < kPlaces * kRoadsEach; ++i)
    roads[i * 7919 % kPlaces].push_back(
        {random_below(&random, kLongestRoad), random_below(&random, kPlaces)});
  for (long left = scaled(kSearches, percent); left > 0; --left)
    checksum = mix(checksum, sumOfDistances(roads, random_below(&random, kPlaces)));
  print_checksum("vectors", checksum);
  return 0;
}
