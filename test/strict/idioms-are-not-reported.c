// REQUIRES: native
// RUN: %cases -- %palloc_cc --palloc-level=strict %s
#include "cases.h"

#include <fcntl.h>
#include <palloc.h>
#include <stddef.h>

#define NEW(type, extra) ((type *)bytes(sizeof(type) + (extra)))

struct packet {
  int length;
  char data[8];
};
struct envelope {
  long id;
  struct packet packet;
};
struct stub {
  int length;
  char data[1];
};

CLEAN(trailing_array_of_any_length) {
  struct packet *p = NEW(struct packet, 40);
  p->data[number(47)] = 1;
  p[0].data[number(47)] = 1;
  memset(p->data, 1, number(48));
  struct padded {
    _Alignas(32) char kind;
    char data[2];
  } *q = unknown(aligned_alloc(32, 64));
  q->data[number(60)] = 1;
}
CLEAN(trailing_array_in_a_last_member) {
  NEW(struct envelope, 40)->packet.data[number(47)] = 1;
  struct list {
    long count;
    struct packet items[1];
  } *list = NEW(struct list, 40);
  list->items[0].data[number(47)] = 1;
}
CLEAN(header_with_room_after_it) {
  struct {
    struct stub header;
    char room[40];
  } message;
  message.header.data[number(30)] = 1;
  unknown(&message);
}
CLEAN(arrays_in_unions) {
  static struct {
    union {
      char narrow[4];
      long wide[4];
      int square[2][2];
      struct {
        char low[4], high[4];
      };
    } u;
    long after;
  } s;
  static union {
    char narrow[4];
    char wide[16];
  } alone = {.wide = "initialised"};
  s.u.narrow[number(31)] = s.u.low[number(7)] = alone.narrow[number(15)];
  s.u.square[0][number(3)] = 1;
  strcpy(s.u.narrow, unknown("more than four"));
  unknown(&s);
}

struct named {
  long id;
  char name[16];
  long after;
};
#define CONTAINER_OF(pointer, type, field) ((type *)((char *)(pointer) - offsetof(type, field)))
static long after_name(char *name) { return CONTAINER_OF(name, struct named, name)->after; }
CLEAN(container_of) {
  struct named *n = NEW(struct named, 0), copy;
  char *name = n->name;
  number(CONTAINER_OF(name, struct named, name)->id + after_name(name));
  copy = *CONTAINER_OF(name, struct named, name);
  unknown(&copy);
  struct packet *p = NEW(struct packet, 0), whole = *CONTAINER_OF(p->data, struct packet, data);
  unknown(&whole);
}
CLEAN(struct_reached_through_a_cast) {
  struct header {
    char magic[8];
    char rest[24];
  } *h = NEW(struct header, 0);
  ((struct named *)h->magic)->after = 1;
  ((struct named *)h->magic)->name[number(15)] = 1;
  struct {
    struct envelope envelope;
    long after;
  } s;
  ((struct packet *)&s.envelope)->data[number(15)] = 1;
  unknown(&s);
}
CLEAN(scalar_field_and_its_neighbours) {
  static struct named n, other;
  memset(&n.id, 0, number(sizeof n));
  memcpy(&other.id, &n.id, number(sizeof n));
  struct table {
    struct packet first, second;
  } *t = NEW(struct table, 0);
  memset(&t->first, 0, number(sizeof *t));
  unknown(&other);
}
CLEAN(whole_struct_that_starts_with_an_array) {
  static struct {
    char name[12];
    int after;
  } s;
  memset(&s, 0, number(sizeof s));
  ((char *)&s)[number(15)] = 1;
  unknown(&s);
}
CLEAN(zero_length_markers) {
  struct {
    char start[0];
    long a, b;
    char end[0];
    long kept;
  } s;
  memset(s.start, 0, s.end - s.start);
  s.start[number(15)] = 1;
  unknown(&s);
}

static void clear(int *cell, long count) {
  while (count--)
    *(volatile int *)cell++ = 0;
}
CLEAN(matrix_walked_flat) {
  static int global[4][5];
  int local[4][5], cube[2][4][5];
  struct {
    int grid[4][5];
    int after;
  } s;
  clear(&global[0][0], number(20));
  clear(local[0], number(20));
  clear((int *)s.grid, number(20));
  clear(&s.grid[0][0], number(20));
  clear(&cube[0][0][0], number(40));
  clear(cube[number(1)][0], number(20));
  (&local[0][0])[number(19)] = 1;
  struct vector {
    int xyz[3];
  } points[4];
  clear(points[0].xyz, number(12));
}
CLEAN(several_rows_at_once) {
  int grid[4][5] = {{0}};
  long row = number(1);
  memmove(grid[row], grid[row + 1], (3 - row) * sizeof grid[0]);
  unknown(grid);
}

CLEAN(pointers_may_leave_and_return) {
  struct named *n = NEW(struct named, 0);
  char *end = n->name + sizeof n->name, *one_based = n->name - 1;
  end[-1] = one_based[number(1)];
  memcpy(end + number(1), "", number(0));
}
CLEAN(variable_is_reused) {
  struct named *n = NEW(struct named, 0);
  char *p = n->name, *spilt = number(1) ? bytes(100) : n->name;
  p[number(15)] = spilt[number(99)];
  p = (char *)n;
  p[number(31)] = 1;
}
static char *cursor;
static NOINLINE void point_at(char **variable, char *target) { *variable = target; }
CLEAN(variable_is_changed_elsewhere) {
  struct named *n = NEW(struct named, 0);
  char *local = cursor = n->name;
  point_at(&local, (char *)n);
  point_at(&cursor, bytes(100));
  local[number(31)] = cursor[number(99)];
}
CLEAN(rows_made_by_hand) {
  long columns = number(5);
  int *flat = (int *)bytes(20 * sizeof(int)), (*grid)[columns] = unknown(flat);
  (&flat[number(1) * columns])[number(9)] = grid[number(3)][number(4)];
  clear(&grid[0][0], number(20));
}
CLEAN(guarded_loop) {
  struct named *n = NEW(struct named, 0);
  for (long i = 0, count = number(1000), limit = number(16); i < count; i++)
    if (i < limit)
      n->name[i] = 'x';
  EXPECT(((struct named *)unknown(n))->name[15] == 'x' && !n->after);
}
CLEAN(generous_counts) {
  struct named *n = NEW(struct named, 0);
  int ends[2];
  EXPECT(pipe(ends) == 0 && write(ends[1], "short", 6) == 6);
  EXPECT(read(ends[0], n->name, number(24)) == 6 && strcmp(n->name, "short") == 0);
  EXPECT(snprintf(n->name, number(24), "%ld", number(7)) == 1);
}
CLEAN(attribute_opens_one_field) {
  struct {
    char magic[4] PALLOC_UNBOUNDED;
    int grid[2][2] PALLOC_UNBOUNDED;
    struct packet packet PALLOC_UNBOUNDED;
    long after;
  } s;
  memset(s.magic, 0, number(8));
  s.grid[0][number(4)] = 1;
  s.packet.data[number(9)] = 1;
  unknown(&s);
}
PALLOC_UNCHECKED static void unchecked(struct named *n, char *p) {
  n->name[number(16)] = p[number(16)];
}
CLEAN(unchecked_function) {
  struct named *n = NEW(struct named, 0);
  unchecked(n, n->name);
}
CLEAN(address_stays_a_constant) {
  static struct named n;
  __asm__ volatile(""
                   :
                   : "i"(offsetof(struct named, name)), "i"((size_t)((struct named *)0)->name));
  EXPECT(n.name == (char *)unknown(&n) + 8);
}
