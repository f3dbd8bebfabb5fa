// RUN: %cases -- %palloc_cc --palloc-level=harden %s
#include "cases.h"

#define BRIEF(kind) "\\ASUMMARY: Palloc: " kind "[^\\n]*\\nin process"

struct record {
  long near[4], padding[60], far;
};
static volatile struct record *too_small(void) { return (struct record *)bytes(16); }

REPORTS(field_write, BRIEF(HEAP)) { too_small()->near[2] = 1; }
REPORTS(read_at_a_variable_offset, BRIEF(HEAP)) { number(too_small()->near[number(2)]); }
REPORTS(read_at_a_large_constant_offset, BRIEF(HEAP)) { number(too_small()->far); }
REPORTS(small_copy, BRIEF(HEAP)) { unknown(memcpy(bytes(17), bytes(16), 17)); }
REPORTS(libc_write, BRIEF(HEAP)) { unknown(strcpy(bytes(2), unknown("ab"))); }

REPORTS(write_after_a_read_of_the_same_field, BRIEF(HEAP)) { too_small()->near[2] += 1; }

REPORTS(read_in_a_loop_that_is_unrolled, BRIEF(HEAP)) {
  long *p = (long *)bytes(16), total = 0;
  for (int i = 0; i < 3; i++)
    total = total * 7 + p[i];
  number(total);
}

REPORTS(pointer_walk, BRIEF(HEAP)) {
  for (volatile char *p = unterminated("abc"); *p; p++)
    continue;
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

CLEAN(near_field_read_goes_unchecked) { number(too_small()->near[2]); }
