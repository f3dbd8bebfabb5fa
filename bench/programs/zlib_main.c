/* zlib: compresses a text at three levels, and expands each result several times.
 * usage: zlib PERCENT */
#include "../workload.h"

#include <string.h>
#include <zlib.h>

enum { TEXT_SIZE = 7 << 20, WORDS = 8192, MAX_WORD = 11, EXPANSIONS = 4 };

/* Words from a vocabulary in which a few are common and most are rare, as in prose. */
static unsigned char *write_text(size_t size) {
  static const char letters[] = "eeeeettttaaaooiinnsshhrrdlcumwfgypb";
  unsigned char *text = allocated(malloc(size));
  uint64_t random = 0;
  size_t length = 0;
  while (length < size) {
    uint64_t word = random_below(&random, WORDS >> random_below(&random, 12));
    next_random(&word);
    for (uint32_t left = 2 + random_below(&word, MAX_WORD - 2); left > 0 && length < size; left--)
      text[length++] = (unsigned char)letters[random_below(&word, sizeof letters - 1)];
    if (length < size)
      text[length++] = random_below(&random, 12) == 0 ? '\n' : ' ';
  }
  return text;
}

int main(int argc, char **argv) {
  static const int levels[] = {Z_BEST_SPEED, Z_DEFAULT_COMPRESSION, Z_BEST_COMPRESSION};
  size_t size = (size_t)scaled(TEXT_SIZE, positive_argument(argc, argv, 1));
  unsigned char *text = write_text(size);
  unsigned char *packed = allocated(malloc(compressBound(size)));
  unsigned char *expanded = allocated(malloc(size));
  uint64_t checksum = 0;
  for (size_t i = 0; i < sizeof levels / sizeof *levels; i++) {
    uLongf packed_size = compressBound(size);
    require(compress2(packed, &packed_size, text, size, levels[i]) == Z_OK, "compressing");
    checksum = mix(checksum, crc32(0, packed, (uInt)packed_size));
    for (int j = 0; j < EXPANSIONS; j++) {
      uLongf expanded_size = size;
      require(uncompress(expanded, &expanded_size, packed, packed_size) == Z_OK, "expanding");
      require(expanded_size == size && memcmp(expanded, text, size) == 0, "the round trip");
    }
  }
  free(expanded);
  free(packed);
  free(text);
  print_checksum("zlib", checksum);
  return 0;
}
