/* Paints what the room table does not know yet. The stubs call this with the program's vector
 * registers live, so it is compiled without them and calls nothing in another file. */
#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute push(__attribute__((target("general-regs-only"))), apply_to = function)
#elif defined(__x86_64__)
#pragma GCC target("general-regs-only")
#endif

#include "objects/repaint.h"

#include "objects/shadow.h"
#include "palloc2/paint.h"

/* Nothing says when memory without bounds is unmapped, and it may be a file larger than all memory.
 * So only this many of its chunks are ever painted. */
#define MAX_UNBOUNDED_CHUNKS (1024 * MIB / ROOM_CHUNK)

static size_t unbounded_chunks; /* relaxed */

/* The units that [from, to) touches may vouch for all up to `end`. */
struct stroke {
  uintptr_t from, to, end;
};

#define NO_STROKE ((struct stroke){0, 0, 0})

static inline struct stroke chunk_around(uintptr_t p, uintptr_t base, uintptr_t end) {
  uintptr_t chunk = align_down(p, ROOM_CHUNK), to = smaller(chunk + ROOM_CHUNK, end);
  return (struct stroke){larger(chunk, base), to, smaller(to + PALLOC_MOST_ROOM, end)};
}

/* Where there are variables, another thread may be entering one beside p, but not at p. */
static struct stroke avoid_variables(struct stroke stroke, uintptr_t p) {
  if (!may_have_variables(stroke.from, stroke.to))
    return stroke;
  /* A spare granule counts as its variable's from its second byte on. */
  uintptr_t granule = granule_start(p), unit = align_down(p, PALLOC_UNIT);
  if (is_of_variable(granule + 1) || is_of_variable(granule + PALLOC_GRANULE + 1) ||
      is_of_variable(granule + PALLOC_BLANK_BEFORE))
    return NO_STROKE;
  return (struct stroke){unit, smaller(unit + PALLOC_UNIT, stroke.to), stroke.end};
}

/* A global or a host's block may serve as a stack, and then has other variables in it. */
static struct stroke keep_to_entry(struct stroke stroke, uintptr_t p, uintptr_t base) {
  uintptr_t low = granule_start(p), high = low;
  uintptr_t limit = smaller(stroke.to + PALLOC_BLANK_BEFORE, stroke.end);
  while (low > stroke.from && granule_is_of(low - PALLOC_GRANULE, base))
    low -= PALLOC_GRANULE;
  while (high < limit && granule_is_of(high, base))
    high += PALLOC_GRANULE;
  if (high < limit)
    stroke.to = smaller(stroke.to, high - PALLOC_BLANK_BEFORE);
  return (struct stroke){low, stroke.to, stroke.end};
}

static struct stroke avoid_poison(struct stroke stroke, uintptr_t p) {
  uintptr_t unit = align_down(p, PALLOC_UNIT), end = first_poisoned(unit, stroke.end);
  const uint8_t *shadow = sparse_map_leaf(&palloc_poison_map, p);
  uintptr_t from = shadow ? unit : stroke.from;
  while (from > stroke.from && !shadow[shadow_index(from - 1)])
    from -= SHADOW_UNIT;
  return (struct stroke){from, smaller(stroke.to, end), end};
}

static inline bool can_afford(uint8_t *table, uintptr_t p) {
  return load_relaxed(unbounded_chunks) < MAX_UNBOUNDED_CHUNKS ||
         load_relaxed(*room_mark(table, p));
}

/* What may be painted around p just now. */
static NOINLINE struct stroke plan_stroke(uint8_t *table, uintptr_t p) {
  struct object object = object_at(p);
  struct stroke stroke;
  if (object.kind == OBJECT_UNKNOWN) {
    if (!may_paint_unbounded(p))
      return NO_STROKE;
    stroke = avoid_variables(chunk_around(p, 0, UINTPTR_MAX), p);
    if (stroke.to - stroke.from == ROOM_CHUNK && !can_afford(table, p))
      return NO_STROKE;
    object.end_word = &palloc_no_end;
  } else if (object.kind < OBJECT_GLOBAL || !object_holds(&object, p, 1) || is_damaged(&object)) {
    return NO_STROKE;
  } else if (object.kind != OBJECT_HEAP) {
    stroke = keep_to_entry(chunk_around(p, object.base, object.end), p, object.base);
  } else if (is_diverted(object.end_word)) {
    stroke = avoid_variables(chunk_around(p, object.base, object.end), p);
  } else {
    return chunk_around(p, object.base, smaller(object.end, load_relaxed(*object.end_word)));
  }
  return stroke.from < stroke.to && is_diverted(object.end_word) ? avoid_poison(stroke, p) : stroke;
}

void palloc_repaint(uintptr_t p) {
  uint8_t *table = room_table();
  struct stroke stroke = plan_stroke(table, p);
  if (stroke.from >= stroke.to)
    return;
  room_paint_part(table, stroke.from, stroke.to, stroke.end);
  if (is_in_size_class(p) || is_in_unlisted_class(p))
    store_release(*room_mark(table, p), true);
  else if (!in_heap_window(p) && !variable_leaf(p) && !exchange_relaxed(*room_mark(table, p), true))
    fetch_add_relaxed(unbounded_chunks, 1);

  /* Whoever has taken room away meanwhile may have cleared its entries before they were painted. */
  room_fence();
  struct stroke now = plan_stroke(table, p);
  if (now.from > stroke.from || now.to < stroke.to || now.end < stroke.end)
    room_copy(table + stroke.from / PALLOC_UNIT, ROOM_BLANKS, 0,
              room_units(stroke.from, stroke.to));
}

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute pop
#endif
