// REQUIRES: native
// RUN: %cases -- %palloc_cc %s
// RUN: %palloc_cc --palloc-level=harden -I %S/../checks/Inputs -S -emit-llvm -o - %s | \
// RUN:   not grep -e palloc.field -e llvm.ptr.annotation
#include "cases.h"

#include <palloc.h>

struct entry {
  int key;
  char code[4];
};
struct table {
  char name[12];
  struct entry entries[2];
  int grid[2][4];
  char marker[1];
  char open[3] PALLOC_UNBOUNDED;
  long after;
  char tail[8];
};

static struct table *table(void) { return (struct table *)bytes(sizeof(struct table) + 8); }

REPORTS(index_past_the_end, "intra-object-overflow.*'name' of 'table'") {
  table()->name[number(12)] = 1;
}
REPORTS(index_before_the_start, "intra-object-overflow.*READ.*'entries'") {
  number(table()->entries[number(-1)].key);
}
REPORTS(index_beyond_a_matrix, "intra-object-overflow.*'grid'") { table()->grid[number(2)][0] = 1; }

CLEAN(what_only_strict_reports) {
  struct table *t = table();
  char *walker = t->name;
  walker[number(12)] = 1;
  memset(t->name, 0, number(20));
  t->grid[0][number(7)] = 1;
  t->entries[0].code[number(4)] = 1;
  t->marker[number(2)] = t->tail[number(-1)];
}
CLEAN(what_no_level_reports) { table()->open[number(3)] = table()->tail[number(15)]; }
