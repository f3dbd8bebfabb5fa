/* stb_truetype: lays out and rasterises the Latin, Greek and Cyrillic glyphs at many sizes.
 * usage: truetype PERCENT FONT */
#include "../workload.h"
#include "files.h"

#define STB_TRUETYPE_IMPLEMENTATION
#include <stb/stb_truetype.h>

enum { PASSES = 280, FIRST_CODE_POINT = 0x21, LAST_CODE_POINT = 0x4ff };
enum { SMALLEST_PIXELS = 10, PIXEL_SIZES = 40 };

static uint64_t render_glyphs(const stbtt_fontinfo *font, float pixels, uint64_t checksum) {
  float scale = stbtt_ScaleForPixelHeight(font, pixels);
  int previous = 0;
  for (int code_point = FIRST_CODE_POINT; code_point <= LAST_CODE_POINT; code_point++) {
    int glyph = stbtt_FindGlyphIndex(font, code_point);
    if (glyph == 0)
      continue;
    int advance = 0;
    int width = 0;
    int height = 0;
    stbtt_GetGlyphHMetrics(font, glyph, &advance, NULL);
    advance += stbtt_GetGlyphKernAdvance(font, previous, glyph);
    unsigned char *bitmap =
        stbtt_GetGlyphBitmap(font, scale, scale, glyph, &width, &height, NULL, NULL);
    uint64_t ink = 0;
    for (int i = 0; bitmap && i < width * height; i++)
      ink += bitmap[i];
    checksum = mix(mix(checksum, ink), (uint64_t)advance);
    stbtt_FreeBitmap(bitmap, NULL);
    previous = glyph;
  }
  return checksum;
}

int main(int argc, char **argv) {
  long passes = scaled(PASSES, positive_argument(argc, argv, 1));
  require(argc > 2, "no font given");
  size_t length = 0;
  unsigned char *file = read_file(argv[2], &length);
  stbtt_fontinfo font;
  require(stbtt_InitFont(&font, file, 0), "reading the font");
  uint64_t checksum = 0;
  for (long pass = 0; pass < passes; pass++)
    checksum = render_glyphs(&font, (float)(SMALLEST_PIXELS + pass * 7 % PIXEL_SIZES), checksum);
  free(file);
  print_checksum("truetype", checksum);
  return 0;
}
