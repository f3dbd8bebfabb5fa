/* xxHash: all four hashes over short keys, over blocks, and as a stream.
 * usage: xxhash PERCENT */
#include "../workload.h"

/* The library's own build, with its functions out of line. */
#define XXH_STATIC_LINKING_ONLY
#define XXH_IMPLEMENTATION
#include <xxhash.h>

enum { DATA_SIZE = 4 << 20, PASSES = 460, KEYS = 40000, MAX_KEY = 64, BLOCK = 16384, PIECE = 1500 };

static uint64_t hash_four_ways(const unsigned char *bytes, size_t length, uint64_t seed) {
  return XXH32(bytes, length, (uint32_t)seed) + XXH64(bytes, length, seed) +
         XXH3_64bits_withSeed(bytes, length, seed) + XXH3_128bits(bytes, length).high64;
}

int main(int argc, char **argv) {
  long passes = scaled(PASSES, positive_argument(argc, argv, 1));
  unsigned char *data = allocated(malloc(DATA_SIZE));
  uint64_t random = 0;
  for (size_t i = 0; i < DATA_SIZE; i++)
    data[i] = (unsigned char)next_random(&random);

  XXH3_state_t *stream = allocated(XXH3_createState());
  uint64_t checksum = 0;
  for (long pass = 0; pass < passes; pass++) {
    for (size_t key = 0; key < KEYS; key++) {
      size_t length = 1 + random_below(&random, MAX_KEY);
      checksum = mix(checksum, hash_four_ways(data + key * MAX_KEY, length, (uint64_t)pass));
    }
    for (size_t offset = 0; offset < DATA_SIZE; offset += BLOCK)
      checksum = mix(checksum, hash_four_ways(data + offset, BLOCK, (uint64_t)pass));
    XXH3_64bits_reset_withSeed(stream, checksum);
    for (size_t offset = 0; offset + PIECE <= DATA_SIZE; offset += PIECE)
      XXH3_64bits_update(stream, data + offset, PIECE);
    checksum = mix(checksum, XXH3_64bits_digest(stream));
  }
  XXH3_freeState(stream);
  free(data);
  print_checksum("xxhash", checksum);
  return 0;
}
