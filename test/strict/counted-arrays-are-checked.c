// Clang 16 does not know the attribute.
// REQUIRES: native
// RUN: %cases -- %palloc_cc --palloc-level=strict %s
// RUN: %cases --build='-O2 -D_FORTIFY_SOURCE=2' -- %palloc_cc --palloc-level=strict %s
// RUN: %cases --build=-O1 -- %palloc_cc -DUNCOUNTED %s
#include "cases.h"

#include <stddef.h>

#if __clang_major__ >= 19
#define COUNTED_BY(count) __attribute__((counted_by(count)))
#else
#define COUNTED_BY(count)
#define UNCOUNTED
#endif
#ifdef UNCOUNTED
#define PAST(id) CLEAN(id)
#else
#define PAST(id) REPORTS(id, "intra-object-overflow.*'items'")
#endif

struct text {
  long id;
  int length;
  char items[] COUNTED_BY(length);
};
struct table {
  struct {
    short flags;
    unsigned char used;
  };
  struct {
    long spare;
    struct entry {
      int key;
      char name[4];
    } items[] COUNTED_BY(used);
  };
};

static struct text *text_of(int length) {
  struct text *text = (struct text *)bytes(128);
  text->length = (int)number(length);
  return text;
}

static struct table *table_of(int used) {
  struct table *table = (struct table *)bytes(4096);
  table->used = (unsigned char)number(used);
  return table;
}

static void fill(struct text *text, long count) {
  for (long i = 0; i < count; i++)
    text->items[i] = 'x';
  unknown(text);
}

CLEAN(up_to_the_count) {
  struct text *text = text_of(40);
  fill(text, number(40));
  memset(text->items, 1, number(40));
  unknown(&text->items[40]);
  table_of(200)->items[number(199)].name[3] = 1;
  memset(text_of(0)->items, 0, number(0));
}
CLEAN(count_is_read_at_the_access) {
  struct text *text = text_of(0);
  char *early = text->items;
  text->items[text->length++] = 1;
  text->length = 5;
  early[number(4)] = 1;
  number(((struct text *)(text->items - offsetof(struct text, items)))->id);
}
PAST(index_at_the_count) { number(text_of(10)->items[number(10)]); }
PAST(index_before_the_start) { number(text_of(10)->items[number(-1)]); }
PAST(count_of_zero) { fill(text_of(0), number(1)); }
PAST(negative_count) { number(text_of(-1)->items[0]); }
PAST(loop) { fill(text_of(40), number(41)); }
PAST(copy) { unknown(memset(text_of(10)->items + 2, 1, number(9))); }
PAST(field_of_an_element) { number(table_of(3)->items[number(3)].key); }
PAST(array_of_an_element) { number(table_of(3)->items[number(3)].name[1]); }
REPORTS(beyond_the_object, HEAP) { number(text_of(1000)->items[number(500)]); }
