/* Response files (@FILE), read and written by clang's rules for Unix. */
#include "response_files.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

enum { MAX_NESTING = 64 };

static const char spaces[] = " \t\r\n";
static const char byte_order_mark[] = "\xEF\xBB\xBF";

char *read_text(const char *path) {
  FILE *file = fopen(path, "re");
  if (!file && errno == ENOENT)
    return NULL;
  char *text = NULL;
  size_t capacity = 0;
  ssize_t length = file ? getdelim(&text, &capacity, '\0', file) : -1;
  if (!file || ferror(file))
    fail("cannot read the response file '%s': %s", path, strerror(errno));
  fclose(file);
  if (length <= 0)
    return format("%s", "");
  if (text[length - 1] == '\0')
    fail("the response file '%s' holds a NUL byte; save it as UTF-8 text", path);
  return text;
}

/* Unquotes the word at *cursor in place, and moves the cursor past it. */
static const char *take_word(char **cursor) {
  char *word = *cursor, *in = word, *out = word;
  char quote = '\0';
  for (; *in && (quote || !strchr(spaces, *in)); in++) {
    if (*in == '\\' && in[1])
      *out++ = *++in;
    else if (*in == quote)
      quote = '\0';
    else if (!quote && (*in == '"' || *in == '\''))
      quote = *in;
    else
      *out++ = *in;
  }
  *cursor = *in ? in + 1 : in;
  *out = '\0';
  return word;
}

struct list split_words(char *text) {
  struct list words = {0};
  if (after(text, byte_order_mark))
    text += strlen(byte_order_mark);
  while (*(text += strspn(text, spaces)))
    list_add(&words, take_word(&text));
  return words;
}

static void expand(struct list *words, const char *word, int depth) {
  char *text = word[0] == '@' ? read_text(word + 1) : NULL;
  if (!text) {
    list_add(words, word);
    return;
  }
  if (depth == MAX_NESTING)
    fail("the response file '%s' includes itself", word + 1);
  struct list inner = split_words(text);
  for (size_t i = 0; i < inner.count; i++)
    expand(words, inner.items[i], depth + 1);
}

void add_expanded(struct list *words, const char *word) { expand(words, word, 0); }

const char *as_response_file(const char *const *words) {
  int descriptor = memfd_create("arguments", 0);
  FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "w");
  if (!file)
    fail("cannot make a response file: %s", strerror(errno));
  for (; *words; words++) {
    fputc('"', file);
    for (const char *c = *words; *c; c++) {
      if (*c == '"' || *c == '\\')
        fputc('\\', file);
      fputc(*c, file);
    }
    fputs("\"\n", file);
  }
  if (fflush(file) != 0)
    fail("cannot write a response file: %s", strerror(errno));
  /* NOLINTNEXTLINE(clang-analyzer-unix.Stream): the file has to stay open across exec. */
  return format("@/proc/self/fd/%d", descriptor);
}
