// A live stack variable has exact entries in the room table, whatever was there before, and a dead
// one has none. Code that does not use the table leaves none either.
// REQUIRES: x86_64
// RUN: %palloc_cc -O2 -c -DVIEW %s -o %t.view.o
// RUN: for moves in 0 1; do PALLOC_OPTIONS=detect_stack_use_after_return=$moves \
// RUN:   %cases --build=-O0 --build=-O2 --build='-O2 --palloc-room-table=off -DUNPAINTED' \
// RUN:   -- %palloc_cc %s %t.view.o || exit; done
#ifdef VIEW
/* An object that uses the table, and so defines the view. */
int uses_the_table;
#else
#include "../../runtime/room/abi.h"
#include "cases.h"

#include <setjmp.h>

#define UNCHECKED __attribute__((noinline, no_sanitize("address")))

/* Only the other object may define it. */
UNCHECKED static struct palloc_room_view *view(void) {
  struct palloc_room_view *address;
  __asm__("leaq palloc.room_view.v2(%%rip), %0" : "=r"(address));
  return address;
}

UNCHECKED static volatile uint8_t *entry(uintptr_t p) {
  return &view()->canvas[(p & view()->mask) / PALLOC_UNIT];
}

/* As memory without bounds may be painted. */
UNCHECKED static void soil_stack(void) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (!view()->mask)
    _exit(0); /* This machine refuses the table. */
  for (uintptr_t p = here - 65536; p < here; p += PALLOC_UNIT)
    *entry(p) = PALLOC_FULL_ENTRY;
}

static uintptr_t last_base;
static long last_size;

UNCHECKED static void expect_entries(long room) {
  for (long i = -PALLOC_BLANK_BEFORE; i <= (last_size | 15); i += PALLOC_UNIT)
    EXPECT(*entry(last_base + i) == (i >= 0 && i < room ? palloc_entry_for(room - i) : 0));
}

UNCHECKED static void expect_live(void *p, long size) {
  last_base = (uintptr_t)p;
  last_size = size;
#ifdef UNPAINTED
  expect_entries(0);
#else
  expect_entries(size);
#endif
}

static void expect_dead(void) { expect_entries(0); }

#define OF_SIZE(size)                                                                              \
  NOINLINE static void whole_call_##size(void) {                                                   \
    char v[size];                                                                                  \
    expect_live(v, size);                                                                          \
  }                                                                                                \
  NOINLINE static void scopes_##size(void) {                                                       \
    if (number(1)) {                                                                               \
      char once[size];                                                                             \
      expect_live(once, size);                                                                     \
    }                                                                                              \
    expect_dead();                                                                                 \
    for (long i = 0; i < number(4); i++) {                                                         \
      {                                                                                            \
        char again[size];                                                                          \
        if (number(i))                                                                             \
          expect_live(again, size);                                                                \
      }                                                                                            \
      expect_dead();                                                                               \
    }                                                                                              \
  }                                                                                                \
  CLEAN(size_##size) {                                                                             \
    soil_stack();                                                                                  \
    whole_call_##size();                                                                           \
    expect_dead();                                                                                 \
    soil_stack();                                                                                  \
    scopes_##size();                                                                               \
  }

OF_SIZE(1)
OF_SIZE(32)
OF_SIZE(47)
OF_SIZE(200)
OF_SIZE(479)
OF_SIZE(480)
OF_SIZE(5001)

NOINLINE static void with_dynamic(long size) {
  char v[size];
  expect_live(v, size);
}

CLEAN(dynamic) {
  for (long size = 1; size < 3000; size += 1 + size / 4) {
    soil_stack();
    with_dynamic(size);
    expect_dead();
  }
}

static jmp_buf out;

NOINLINE static void abandon_larger(void) {
  char v[32];
  expect_live(v, sizeof v);
  longjmp(out, 1);
}

CLEAN(after_longjmp) {
  soil_stack();
  for (int i = 0; i < 3000; i++) {
    if (!setjmp(out))
      abandon_larger();
    whole_call_1();
    last_size = last_base - (uintptr_t)__builtin_frame_address(0) + 65536 > 2 * 65536
                    ? 31
                    : 1; /* all of a slot */
    expect_dead();
  }
}

/* Neighbouring slots must not paint each other's blank zones. */
NOINLINE static void nest(long depth) {
  char v[47];
  if (depth)
    nest(depth - 1);
  expect_live(v, sizeof v);
}

CLEAN(nested) {
  soil_stack();
  nest(1200);
}
#endif
