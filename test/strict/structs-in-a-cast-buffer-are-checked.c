// REQUIRES: native
// RUN: %cases -- %palloc_cc --palloc-level=strict %s
#include "cases.h"

#include <stddef.h>

#define PAST "intra-object-overflow.*'buffer'"

struct record {
  int key;
  struct {
    short low, high;
  } range;
  char name[8];
};
struct page {
  long id, length;
  char buffer[4 * sizeof(struct record)];
  long after[8];
  char tail[2];
};

static struct page *new_page(void) { return (struct page *)bytes(3 * sizeof(struct page)); }
static struct record *records(struct page *page) { return (struct record *)page->buffer; }
static NOINLINE int key_at(const struct record *all, long i) { return all[i].key; }

CLEAN(all_that_fit) {
  struct page *page = new_page();
  for (long i = 0; i < number(4); i++) {
    records(page)[i].range.high = (short)key_at(records(page), i);
    strcpy(records(page)[i].name, unknown("1234567"));
  }
  unknown(&records(page)[4].key);
}
CLEAN(header_and_container) {
  struct page *page = new_page();
  number(records(page)[-1].key);
  number(((struct page *)(page->buffer - offsetof(struct page, buffer)))[number(1)].id);
  number(((struct page *)(page->tail - offsetof(struct page, tail)))[number(0)].id);
}
REPORTS(field, PAST) { ((struct record *)new_page()->buffer)[number(4)].key = 1; }
REPORTS(constant_index, PAST) { number(records(new_page())[4].key); }
REPORTS(negative_index, PAST) { number(records(new_page())[number(-1)].key); }
REPORTS(nested_field, PAST) { number((records(new_page()) + number(4))->range.high); }
REPORTS(array_in_it, PAST) { strcpy(records(new_page())[number(4)].name, unknown("a")); }
REPORTS(in_a_callee, PAST) { number(key_at(records(new_page()), number(4))); }
REPORTS(own_bounds_remain, "intra-object-overflow.*'name'") {
  records(new_page())[number(1)].name[number(8)] = 1;
}
