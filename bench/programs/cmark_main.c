/* cmark: parses a generated Markdown document, walks its tree, and renders it in three formats.
 * usage: cmark PERCENT */
#include "../workload.h"

/* The sources are fetched when the benchmark runs, so the linter may not have them. */
#if __has_include(<cmark.h>)
#include <cmark.h>

#include <string.h>

enum { ROUNDS = 40, BLOCKS = 1500, LABELS = 200, LONGEST_WORD = 9, MOST_WORDS = 24, COLUMNS = 72 };

static uint64_t random_state;

static void write_word(FILE *to) {
  for (uint32_t left = 2 + random_below(&random_state, LONGEST_WORD - 1); left; left--)
    fputc('a' + (int)random_below(&random_state, 26), to);
}

static void write_line(FILE *to, const char *start) {
  static const char *const around[][2] = {
      {"*", "*"},      {"**", "**"}, {"`", "`"},     {"[", "](/page \"title\")"},
      {"<b>", "</b>"}, {"\"", "\""}, {"", " &amp;"}, {"_**", "**_"}};
  enum { MARKED = sizeof around / sizeof around[0] };
  fputs(start, to);
  for (uint32_t left = 1 + random_below(&random_state, MOST_WORDS); left; left--) {
    uint32_t style = random_below(&random_state, 6 * MARKED);
    fputs(style < MARKED ? around[style][0] : "", to);
    write_word(to);
    fputs(style < MARKED ? around[style][1] : "", to);
    if (style == MARKED)
      fprintf(to, " [label %" PRIu32 "]", random_below(&random_state, LABELS));
    fputc(left > 1 ? ' ' : '\n', to);
  }
}

static char *make_document(size_t *length) {
  /* How each kind of block starts its three lines. */
  static const char *const starts[][3] = {
      {"", "", ""},       {"## ", "", ""},         {"- ", "  - ", "- "},
      {"> ", "> > ", ""}, {"1. ", "   > ", "2. "}, {"    ", "    ", "    "}};
  char *text = NULL;
  FILE *to = allocated(open_memstream(&text, length));
  for (int i = 0; i < BLOCKS; i++) {
    uint32_t kind = random_below(&random_state, sizeof starts / sizeof starts[0]);
    for (int line = 0; line < 3; line++)
      write_line(to, starts[kind][line]);
    fputc('\n', to);
  }
  for (int i = 0; i < LABELS; i++)
    fprintf(to, "[label %d]: /pages/%d\n", i, i);
  require(fclose(to) == 0, "the document is written");
  return text;
}

static uint64_t mix_nodes(uint64_t checksum, cmark_node *document) {
  cmark_iter *walk = cmark_iter_new(document);
  while (cmark_iter_next(walk) != CMARK_EVENT_DONE)
    checksum = mix(checksum, cmark_node_get_type(cmark_iter_get_node(walk)));
  cmark_iter_free(walk);
  return checksum;
}

static uint64_t mix_and_free(uint64_t checksum, char *text, int wholly) {
  size_t length = strlen(text);
  checksum = wholly ? mix_bytes(checksum, text, length) : mix(checksum, length);
  free(text);
  return checksum;
}

int main(int argc, char **argv) {
  long rounds = scaled(ROUNDS, positive_argument(argc, argv, 1));
  size_t length = 0;
  char *text = make_document(&length);
  uint64_t checksum = 0;
  for (long i = 0; i < rounds; i++) {
    cmark_node *document = cmark_parse_document(text, length, CMARK_OPT_SMART);
    checksum = mix_nodes(checksum, document);
    checksum = mix_and_free(checksum, cmark_render_html(document, CMARK_OPT_UNSAFE), i == 0);
    char *other =
        i % 4 ? cmark_render_xml(document, 0) : cmark_render_commonmark(document, 0, COLUMNS);
    checksum = mix_and_free(checksum, other, i < 2);
    cmark_node_free(document);
  }
  free(text);
  print_checksum("cmark", checksum);
  return 0;
}
#endif
