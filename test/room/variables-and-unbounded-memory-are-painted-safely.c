// Painting on demand and poison keep the table true for globals, a host's blocks and memory without
// bounds, and never paint a stack variable, a dead one, or the blanks before either.
// RUN: %cc %s %insides -o %t && %run %t
#include "Inputs/oracle.h"

#include <sys/mman.h>

enum { ARENA = 48 * 1024, PLACES = 12, PLACE = ARENA / PLACES, STEPS = 2500, ROUNDS = 3 };

static const struct palloc_variable *const descriptor =
    (const struct palloc_variable *)(const uint64_t[4]){0};

static struct place {
  uintptr_t base;
  size_t size;
  enum object_kind kind;
  bool is_live;
} places[PLACES];

static void require_blank(uintptr_t from, uintptr_t to) {
  for (uintptr_t p = from; p < to; p += PALLOC_UNIT)
    REQUIRE(!entry_at(p), p);
}

/* As code of version 1 enters its variables. */
static void begin(struct place *place, uintptr_t start, bool is_on_stack) {
  uintptr_t base = start + (3 + below(40)) * PALLOC_GRANULE;
  size_t size = below(below(2) ? 100 : 3000);
  enum object_kind kind = is_on_stack || below(2) ? OBJECT_STACK : OBJECT_GLOBAL + below(2);
  if (place->base)
    object_end_and_erase(place->base);
  if (kind == OBJECT_STACK)
    clear_older_paint(base, size);
  object_begin(base, size, kind == OBJECT_HOST ? NULL : descriptor, kind);
  *place = (struct place){base, size, kind, true};
}

static void change(struct place *place, uintptr_t start, bool is_on_stack) {
  if (!place->is_live) {
    doing = "a beginning";
    begin(place, start, is_on_stack);
  } else if (place->kind == OBJECT_HOST && below(2)) {
    doing = "a resize";
    __asan_unpoison_memory_region((void *)place->base, place->size);
    object_resize(place->base, place->size -= below(smaller(place->size, 40) + 1));
  } else if (place->kind != OBJECT_GLOBAL) {
    doing = "an end";
    object_end(place->base, place->kind == OBJECT_HOST ? STATE_FREED : STATE_RETURNED);
    place->is_live = false;
  }
}

/* Poison stays within a place's object, or within the gap after it. */
static void poison(const struct place *place, uintptr_t start, bool wanted) {
  bool is_inside = place->is_live && below(2);
  uintptr_t low = is_inside ? place->base : start + PLACE - 300;
  size_t room = is_inside ? place->size : 300, offset = below(room + 1);
  doing = "poison";
  (wanted ? __asan_poison_memory_region : __asan_unpoison_memory_region)((void *)(low + offset),
                                                                         below(room - offset + 1));
}

static void repaint(uintptr_t p) {
  doing = "painting on demand";
  struct object object = object_at(p);
  palloc_repaint(p);
  if (exact_room(p) && (object.kind == OBJECT_UNKNOWN ? !may_have_variables(p, p + ROOM_CHUNK)
                                                      : object.kind == OBJECT_HOST))
    require_exact(p, p + 1);
}

static void exercise(uintptr_t arena, bool is_on_stack) {
  memset(places, 0, sizeof places);
  for (size_t i = 0; i < STEPS; i++) {
    size_t index = below(PLACES), choice = below(10);
    struct place *place = &places[index];
    uintptr_t start = arena + index * PLACE;
    if (choice < 2 && i > STEPS / 10)
      change(place, start, is_on_stack);
    else if (choice < 4)
      poison(place, start, choice == 2);
    else
      repaint(place->base && below(2) ? place->base - 48 + below(place->size + 96)
                                      : start + below(PLACE));
    for (size_t near = index - !!index; near < smaller(index + 2, PLACES); near++) {
      place = &places[near];
      require_sound(arena + near * PLACE, arena + (near + 1) * PLACE);
      if (place->base)
        require_blank(place->base - PALLOC_BLANK_BEFORE, place->base);
      if (place->base && (place->kind == OBJECT_STACK || !place->is_live))
        require_blank(place->base, padded_end(place->base, place->size));
    }
  }
}

/* Some of it lies in one leaf of the table of variables, and some in the next. */
static uintptr_t new_arena(void) {
  void *mapping = mmap(NULL, 4 * LEAF_SPAN, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  return align_up((uintptr_t)mapping + LEAF_SPAN, LEAF_SPAN) - ARENA / 2 + below(256) * 16;
}

/* Checked code paints its variables in a heap object that serves as a stack, and may never end them.
 */
static void abandon_a_stack(void) {
  doing = "freeing a stack";
  uintptr_t stack = (uintptr_t)malloc(100 * KIB), base = stack + 60 * KIB;
  object_begin(base, 100, descriptor, OBJECT_STACK);
  room_paint(base, base + 100);
  free((void *)stack);
  require_blank(stack, stack + 100 * KIB);
}

int main(void) {
  if (!start_table())
    return 0;
  for (int round = 0; round < ROUNDS; round++)
    exercise(new_arena(), false);

  uintptr_t in_heap = (uintptr_t)malloc(ARENA);
  adopt_stack((void *)in_heap, ARENA, false);
  exercise(in_heap, true);

  uintptr_t global = new_arena();
  object_begin(global, ARENA, descriptor, OBJECT_GLOBAL);
  repaint(global + ARENA / 3);
  require_exact(global + ARENA / 3, global + ARENA / 3 + 1);
  exercise(global, true);

  abandon_a_stack();
  doing = "painting at wild addresses";
  const uintptr_t wild[] = {0,          HEAP_START - 8,         HEAP_START,
                            HUGE_START, ROOM_ADDRESS_LIMIT - 8, ROOM_ADDRESS_LIMIT + HEAP_START,
                            UINTPTR_MAX};
  for (size_t i = 0; i < COUNT_OF(wild); i++)
    palloc_repaint(wild[i]);
  require_blank(HEAP_START - PALLOC_MOST_ROOM, HEAP_START + ROOM_CHUNK);
  require_blank(HUGE_START, HUGE_START + ROOM_CHUNK);
}
