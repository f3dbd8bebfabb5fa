/* A correct fuzz target, with the loops, calls and variables that get checks of every form. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct word {
  struct word *next;
  size_t length;
  char *text;
};

__attribute__((noinline)) static unsigned weigh(const char *text, size_t length) {
  unsigned sum = 0;
  for (size_t i = 0; i < length; i++)
    switch (text[i]) {
    case '(':
      sum *= 3;
      break;
    case '1':
    case 'x':
      sum /= (unsigned)length;
      break;
    default:
      sum += text[i] > 'a';
    }
  return sum;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  struct word *words = NULL;
  for (size_t start = 0, end = 0; end < size; start = ++end) {
    while (end < size && data[end] != ' ')
      end++;
    struct word *word = malloc(sizeof *word);
    *word = (struct word){words, end - start, malloc(end - start + 1)};
    memcpy(word->text, data + start, word->length);
    words = word;
  }
  static volatile unsigned result;
  char last[8] = "";
  while (words) {
    struct word *word = words;
    words = word->next;
    if (weigh(word->text + word->length / 2, word->length / 2) == 5)
      memcpy(last, word->text, word->length % sizeof last);
    free(word->text);
    free(word);
  }
  result = weigh(last, result % sizeof last);
  return 0;
}
