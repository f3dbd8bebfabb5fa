/* Starts the room table in an unchecked program, and compares its entries with the exact lookup. */
#include "objects/operations.h"
#include "objects/repaint.h"
#include "palloc2/paint.h"

#include <stdio.h>
#include <stdlib.h>

void __palloc_checked_code_needs_libpalloc2_v2(struct palloc_room_view *view);
void __asan_poison_memory_region(const volatile void *start, size_t size);
void __asan_unpoison_memory_region(const volatile void *start, size_t size);
void __sanitizer_annotate_contiguous_container(const void *start, const void *end,
                                               const void *old_middle, const void *new_middle);

static _Thread_local const char *doing = "starting";

#define REQUIRE(condition, p)                                                                      \
  ((condition) ? (void)0                                                                           \
               : (fprintf(stderr, "line %d, after %s: not %s at %p\n", __LINE__, doing,            \
                          #condition, (void *)(p)),                                                \
                  abort()))

static _Thread_local uint64_t seed = 1;

static size_t below(size_t limit) {
  seed = seed * 6364136223846793005 + 1442695040888963407;
  return (seed >> 24) % limit;
}

/* False on a machine that refuses the table. */
static bool start_table(void) {
  static struct palloc_room_view view;
  __palloc_checked_code_needs_libpalloc2_v2(&view);
  return room_table();
}

static unsigned entry_at(uintptr_t p) { return load_relaxed(room_table()[p / PALLOC_UNIT]); }

/* How much a root at p may access, up to what an entry can say. */
static size_t exact_room(uintptr_t p) {
  struct object object = object_at(p);
  if (object.kind == OBJECT_UNKNOWN)
    return is_of_variable(p) ? 0 : unpoisoned_run(&palloc_no_end, p, PALLOC_MOST_ROOM);
  if (!object_holds(&object, p, 0))
    return 0;
  return unpoisoned_run(object.end_word, p, smaller(object.end - p, PALLOC_MOST_ROOM));
}

static void require_sound(uintptr_t from, uintptr_t to) {
  for (uintptr_t p = align_down(from, PALLOC_UNIT); p < to; p += PALLOC_UNIT) {
    const size_t word_span = PALLOC_UNIT * sizeof(uint64_t);
    if (p % word_span == 0 && !*(const uint64_t *)&room_table()[p / PALLOC_UNIT])
      p += word_span - PALLOC_UNIT;
    else if (entry_at(p))
      REQUIRE(entry_at(p) <= palloc_entry_for(exact_room(p)), p);
  }
}

static void require_exact(uintptr_t from, uintptr_t to) {
  for (uintptr_t p = align_down(from, PALLOC_UNIT); p < to; p += PALLOC_UNIT)
    REQUIRE(entry_at(p) == palloc_entry_for(exact_room(p)), p);
}
