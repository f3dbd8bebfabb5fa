// RUN: %cases -- %palloc_cc --palloc-level=writes %s
#include "cases.h"

#define BRIEF(kind) "\\ASUMMARY: Palloc: " kind

struct record {
  long near[4], padding[60], far;
};
static volatile struct record *too_small(void) { return (struct record *)bytes(16); }
char reply[64];

REPORTS(field_write, BRIEF(HEAP)) { too_small()->near[2] = 1; }
REPORTS(indexed_write, BRIEF(HEAP)) { too_small()->near[number(2)] = 1; }
REPORTS(update_of_an_element, BRIEF(HEAP)) { too_small()->near[number(2)] += 1; }
REPORTS(atomic_update, BRIEF(HEAP)) { __atomic_fetch_add(&too_small()->far, 1, __ATOMIC_RELAXED); }

REPORTS(copying_loop, BRIEF(HEAP)) {
  char *to = bytes(8);
  for (const char *from = unknown("nine byte"); *from;)
    *to++ = *from++;
  unknown(to);
}

REPORTS(stack_write, BRIEF(STACK)) {
  char text[8];
  write_at(text, 8);
}

REPORTS(write_after_free, BRIEF(FREED)) {
  volatile char *p = bytes(8);
  free(unknown((char *)p));
  *p = 1;
}

REPORTS(copy_to_too_little, BRIEF(HEAP)) { unknown(strcpy(bytes(2), unknown("ab"))); }
REPORTS(copy_from_too_little, BRIEF(HEAP)) { unknown(memcpy(reply, bytes(16), number(17))); }
REPORTS(fixed_copy_from_too_little, BRIEF(HEAP)) { unknown(memcpy(reply, bytes(16), 17)); }
REPORTS(aligned_copy_from_too_little, BRIEF(HEAP)) {
  unknown(memcpy(reply, unknown(aligned_alloc(64, 16)), 64));
}
REPORTS(comparison_with_too_little, BRIEF(HEAP)) { number(memcmp(reply, bytes(16), 17)); }
REPORTS(unterminated_string, BRIEF(HEAP)) { number(strlen(unterminated("abc"))); }

CLEAN(copy_of_an_aligned_word_is_excused) { unknown(memcpy(reply, bytes(5), 8)); }

CLEAN(indexed_read_goes_unchecked) { number(too_small()->near[number(2)]); }

CLEAN(read_of_a_variable_goes_unchecked) {
  volatile char text[8] = "";
  number(text[number(8)]);
}

CLEAN(stored_view_is_written_through) {
  static long *volatile view;
  view = (long *)bytes(4 * sizeof(long)) - 100;
  for (long i = 100; i < 104; i++)
    view[number(i)] = i;
}
