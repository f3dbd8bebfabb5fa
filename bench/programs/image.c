/* stb_image and stb_image_write: encodes a synthetic photograph once, and decodes it repeatedly.
 * usage: image PERCENT png|jpeg */
#include "../workload.h"

#include <string.h>

#define STB_IMAGE_IMPLEMENTATION
#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#include <stb/stb_image.h>
#define STB_IMAGE_WRITE_IMPLEMENTATION
#include <stb/stb_image_write.h>

enum { WIDTH = 1280, HEIGHT = 960, CHANNELS = 3, JPEG_QUALITY = 90 };
enum { PNG_DECODES = 24, JPEG_DECODES = 120, CHECKSUM_STRIDE = 61 };

struct buffer {
  unsigned char *bytes;
  size_t length, capacity;
};

/* The JPEG writer sends single bytes, so the buffer grows by doubling. */
static void append(void *context, void *bytes, int count) {
  struct buffer *buffer = context;
  if (buffer->length + (size_t)count > buffer->capacity) {
    buffer->capacity = 2 * buffer->length + (size_t)count;
    buffer->bytes = allocated(realloc(buffer->bytes, buffer->capacity));
  }
  memcpy(buffer->bytes + buffer->length, bytes, (size_t)count);
  buffer->length += (size_t)count;
}

/* Gradients, hard edges and a little noise, so that it compresses about as a photograph does. */
static unsigned char *paint(int height) {
  unsigned char *pixels = allocated(malloc((size_t)WIDTH * (size_t)height * CHANNELS));
  unsigned char *next = pixels;
  uint64_t random = 0;
  for (int y = 0; y < height; y++) {
    for (int x = 0; x < WIDTH; x++) {
      int ring = ((x - 500) * (x - 500) + (y - 400) * (y - 400)) / 9000 % 2;
      int tile = (x / 97 + y / 61) % 3;
      *next++ = (unsigned char)(x / 8 + 60 * ring + (int)random_below(&random, 4));
      *next++ = (unsigned char)(y / 6 + 30 * tile + (int)random_below(&random, 4));
      *next++ = (unsigned char)((x + y) / 12 + 50 * ring * tile);
    }
  }
  return pixels;
}

int main(int argc, char **argv) {
  long percent = positive_argument(argc, argv, 1);
  require(argc > 2, "no format given");
  int is_png = strcmp(argv[2], "png") == 0;
  int height = percent < 100 ? (int)scaled(HEIGHT, percent) : HEIGHT;
  size_t size = (size_t)WIDTH * (size_t)height * CHANNELS;
  unsigned char *pixels = paint(height);

  struct buffer file = {NULL, 0, 0};
  require(
      is_png ? stbi_write_png_to_func(append, &file, WIDTH, height, CHANNELS, pixels, 0)
             : stbi_write_jpg_to_func(append, &file, WIDTH, height, CHANNELS, pixels, JPEG_QUALITY),
      "encoding");
  uint64_t checksum = mix_bytes(0, file.bytes, file.length);

  for (long left = scaled(is_png ? PNG_DECODES : JPEG_DECODES, percent); left > 0; left--) {
    int width = 0;
    int rows = 0;
    unsigned char *decoded =
        stbi_load_from_memory(file.bytes, (int)file.length, &width, &rows, NULL, CHANNELS);
    require(decoded && width == WIDTH && rows == height, "decoding");
    require(!is_png || memcmp(decoded, pixels, size) == 0, "the PNG round trip");
    for (size_t i = (size_t)left; i < size; i += CHECKSUM_STRIDE)
      checksum = mix(checksum, decoded[i]);
    stbi_image_free(decoded);
  }
  free(file.bytes);
  free(pixels);
  print_checksum(argv[2], checksum);
  return 0;
}
