// Each level passes its six buffers on in two ways, so 64 sets of them reach the last with bounds.
// RUN: %palloc_cc --palloc-level=strict -w -I%S/../checks/Inputs -c %s -o %t.o
// RUN: test $(llvm-nm %t.o | grep -c ' t level0') -le 11
// RUN: %cases -- %palloc_cc --palloc-level=strict %s
#include "cases.h"

#define BUFFERS char *a, char *b, char *c, char *d, char *e, char *f

static char *spare;
static long touched, at;

static void level0(BUFFERS, int swaps) {
  a[touched == 0 ? at : 0] = b[touched == 1 ? at : 0] = c[touched == 2 ? at : 0] = 1;
  d[touched == 3 ? at : 0] = e[touched == 4 ? at : 0] = f[touched == 5 ? at : 0] = 1;
}

#define LEVEL(n, below, ...)                                                                       \
  static void level##n(BUFFERS, int swaps) {                                                       \
    if (swaps >> below & 1)                                                                        \
      level##below(__VA_ARGS__, swaps);                                                            \
    else                                                                                           \
      level##below(a, b, c, d, e, f, swaps);                                                       \
  }
LEVEL(1, 0, spare, b, c, d, e, f)
LEVEL(2, 1, a, spare, c, d, e, f)
LEVEL(3, 2, a, b, spare, d, e, f)
LEVEL(4, 3, a, b, c, spare, e, f)
LEVEL(5, 4, a, b, c, d, spare, f)
LEVEL(6, 5, a, b, c, d, e, spare)

static void write_past_field(int buffer, int swaps) {
  struct {
    char name[4];
    int more;
  } *r = unknown(bytes(64));
  spare = bytes(64), touched = number(buffer), at = number(4);
  level6(r[0].name, r[1].name, r[2].name, r[3].name, r[4].name, r[5].name, number(swaps));
}

CLEAN(a_swapped_buffer_has_no_field) {
  for (int swaps = 0; swaps < 64; swaps++)
    for (int buffer = 0; buffer < 6; buffer++)
      if (swaps >> buffer & 1)
        write_past_field(buffer, swaps);
}
REPORTS(with_none_swapped, "intra-object") { write_past_field(2, 0); }
REPORTS(with_some_swapped, "intra-object") { write_past_field(1, 0x15); }
REPORTS(with_all_others_swapped, "intra-object") { write_past_field(5, 0x1f); }
