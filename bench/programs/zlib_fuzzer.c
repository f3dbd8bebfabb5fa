/* A libFuzzer target: expands the input as a raw stream, and takes it through compression. */
#include "../workload.h"

/* The sources are unpacked when the benchmark runs, so the linter may not have them. */
#if __has_include(<zlib.h>)
#include <zlib.h>

#include <string.h>

enum { ROOM = 4096, WINDOW_BITS = 9, MEMORY_LEVEL = 1, LEVELS = 10 };

static size_t expand(const uint8_t *data, size_t size, uint8_t *to) {
  z_stream stream = {.next_in = (Bytef *)data, .avail_in = (uInt)size, .avail_out = ROOM};
  stream.next_out = to;
  require(inflateInit2(&stream, -WINDOW_BITS) == Z_OK, "inflate starts");
  inflate(&stream, Z_NO_FLUSH);
  inflateEnd(&stream);
  return ROOM - stream.avail_out;
}

static size_t pack(const uint8_t *data, size_t size, uint8_t *to) {
  z_stream stream = {.next_in = (Bytef *)data, .avail_in = (uInt)size, .avail_out = ROOM};
  stream.next_out = to;
  require(deflateInit2(&stream, data[0] % LEVELS, Z_DEFLATED, -WINDOW_BITS, MEMORY_LEVEL,
                       Z_DEFAULT_STRATEGY) == Z_OK,
          "deflate starts");
  require(deflate(&stream, Z_FINISH) == Z_STREAM_END, "the input fits");
  deflateEnd(&stream);
  return ROOM - stream.avail_out;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static uint8_t packed[ROOM], expanded[ROOM];
  if (size == 0 || size > ROOM / 2)
    return 0;
  expand(data, size, expanded);
  size_t length = expand(packed, pack(data, size, packed), expanded);
  require(length == size && memcmp(expanded, data, size) == 0, "the input comes back");
  return 0;
}
#endif
