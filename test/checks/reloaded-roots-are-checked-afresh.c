// A loop that reloads a pointer first tries the bounds that it found last. The pointer may have
// changed, and so may its object.
// RUN: %cases --build=-O2 --build='-O2 --palloc-level=harden' -- %palloc_cc %s
// RUN: %palloc_cc -O2 --palloc-level=harden -S -emit-llvm -I %S/Inputs %s -o - | FileCheck %s
#include "cases.h"

struct buffer {
  char *data;
};

// CHECK-LABEL: @write_between(
// CHECK: [[LAST:%[.a-z0-9]+]] = phi i64 [ -1,
// CHECK: icmp ne i64 {{.*}}, [[LAST]]
__attribute__((noinline, weak)) void write_between(struct buffer *buffer, long at, long count,
                                                   void (*change)(struct buffer *, long)) {
  for (long i = 0; i < count; i++) {
    change(buffer, i);
    buffer->data[at] = 1;
  }
}

static char *sequence[8], global[24];
static void take_next(struct buffer *buffer, long i) { buffer->data = sequence[i]; }

static void write_in_turn(long at, char *first, char *second, char *third) {
  memcpy(sequence, (char *[]){first, first, second, third}, 4 * sizeof first);
  write_between(&(struct buffer){0}, at, 4, take_next);
}

CLEAN(objects_of_every_region) {
  char local[24], *heap = bytes(24), *other = bytes(24), *huge = bytes(40 << 20);
  write_in_turn(23, heap, local, heap);
  write_in_turn(23, global, heap, other);
  write_in_turn(23, huge, other, heap);
  write_in_turn(-1, heap + 1, heap + 24, other + 24);
  write_in_turn(9, heap, unknown(other - 9), heap);
}

REPORTS(a_smaller_neighbour_above, HEAP ".*20-byte") {
  char *first = bytes(24);
  write_in_turn(20, first, first, bytes(20));
}

REPORTS(a_smaller_neighbour_below, HEAP ".*20-byte") {
  char *below = bytes(20), *first = bytes(24);
  write_in_turn(20, first, first, below);
}

REPORTS(from_a_neighbour_back_into_the_last_object, HEAP) {
  char *first = bytes(24), *next = bytes(24);
  write_in_turn(-24, first + 24, first + 24, next);
}

REPORTS(a_variable_after_a_slot, GLOBAL) { write_in_turn(24, bytes(40), bytes(40), global); }

static void free_at_last(struct buffer *buffer, long i) {
  if (i == 3)
    free(buffer->data);
}

REPORTS(freed_meanwhile, FREED) { write_between(&(struct buffer){bytes(24)}, 0, 4, free_at_last); }

static void shrink(struct buffer *buffer, long i) { buffer->data = realloc(buffer->data, 24 - i); }

REPORTS(shrunk_meanwhile, HEAP ".*21-byte") {
  write_between(&(struct buffer){bytes(24)}, 21, 4, shrink);
}

// A cursor keeps the bounds for as long as it stays in their slot.
// CHECK-LABEL: @put_between(
// CHECK: icmp uge ptr
__attribute__((noinline, weak)) void put_between(struct buffer *buffer, long count,
                                                 void (*change)(struct buffer *, long)) {
  for (long i = 0; i < count; i++) {
    change(buffer, i);
    *buffer->data++ = 1;
  }
}

static void leave(struct buffer *buffer, long i) {}

CLEAN(a_cursor_up_to_the_end) { put_between(&(struct buffer){bytes(24)}, 24, leave); }

REPORTS(a_cursor_past_the_end, HEAP) { put_between(&(struct buffer){bytes(24)}, 25, leave); }

REPORTS(a_cursor_that_jumps_to_the_slot_below, HEAP ".*20-byte") {
  char *below = bytes(20), *first = bytes(24);
  memcpy(sequence, (char *[]){first, below + 20}, 2 * sizeof first);
  put_between(&(struct buffer){0}, 2, take_next);
}
