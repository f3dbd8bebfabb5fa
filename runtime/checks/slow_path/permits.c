/* Writes the permits on objects, and erases them as objects die. */
#include "checks/slow_path/permits.h"

#include "leaks/views.h"
#include "palloc2/bounds.h"

struct permitted_root palloc_permitted_roots[1 << PERMITTED_ROOT_BITS];
struct palloc_slot_view __palloc_slot_guests[PALLOC_SLOT_VIEW_COUNT];
uintptr_t __palloc_base_slack = 1;
bool palloc_permits_incomplete;
struct far_object palloc_far_objects[FAR_OBJECT_CAPACITY];
size_t palloc_far_object_count;
bool palloc_visited_places[VISITED_PLACE_COUNT];
uintptr_t palloc_strays[STRAY_CAPACITY];
size_t palloc_stray_count;

static void raise_to(uintptr_t *place, uintptr_t value) {
  uintptr_t old = load_relaxed(*place);
  while (old < value && !cas_relaxed(*place, &old, value))
    continue;
}

static bool hull_is_empty(const struct hull *hull) { return hull_low(hull) > hull_high(hull); }

static void hull_add(struct hull *hull, uintptr_t low, uintptr_t high) {
  raise_to(&hull->low_inverted, ~low);
  raise_to(&hull->high, high);
}

/* Only a hull's two ends are ever cached, so that they can be found again here. */
static void forget_cached_ends(const struct hull *hull) {
  if (hull_is_empty(hull))
    return;
  store_relaxed(permitted_root_entry(hull_low(hull))->end_word, NULL);
  store_relaxed(permitted_root_entry(hull_high(hull))->end_word, NULL);
}

/* Writes nothing to an empty hull, whose page may be untouched. */
static void hull_clear(struct hull *hull) {
  if (hull_is_empty(hull))
    return;
  store_relaxed(hull->low_inverted, 0);
  store_relaxed(hull->high, 0);
}

static void *needed(void *cell) {
  if (!cell)
    store_relaxed(palloc_permits_incomplete, true);
  return cell;
}

static struct escape_permit *make_escape_permit(const struct object *object) {
  if (object_is_live_in_heap(object)) {
    palloc2_watch(object->base);
    return needed(make_cell(CELL_ESCAPES, key_of_object(object->base)));
  }
  struct escape_permit *permit =
      needed(make_cell(CELL_VARIABLE_ESCAPES, key_of_granule(object->base)));
  if (permit && permit->variable != object->variable)
    *permit = (struct escape_permit){.variable = object->variable};
  return permit;
}

static void list_far_object(uintptr_t base, const struct escape_permit *permit) {
  size_t i = far_objects_listed();
  while (i && load_relaxed(palloc_far_objects[i - 1].base) != base)
    i--;
  i = i ? i - 1 : fetch_add_relaxed(palloc_far_object_count, 1) % FAR_OBJECT_CAPACITY;
  const struct hull *lowest = hull_is_empty(&permit->below) ? &permit->above : &permit->below;
  const struct hull *highest = hull_is_empty(&permit->above) ? &permit->below : &permit->above;
  store_relaxed(palloc_far_objects[i].base, base);
  store_relaxed(palloc_far_objects[i].low, hull_low(lowest));
  store_relaxed(palloc_far_objects[i].high, hull_high(highest));
}

void permit_escape(const struct object *object, uintptr_t pointer) {
  if (load_relaxed(__palloc_base_slack))
    store_relaxed(__palloc_base_slack, 0);
  struct escape_permit *permit = make_escape_permit(object);
  if (!permit)
    return;
  struct hull *side = pointer < object->base ? &permit->below : &permit->above;
  forget_cached_ends(side);
  hull_add(side, pointer, pointer);
  store_relaxed(*visited_place(pointer), true);
  if (object_at(pointer).kind == OBJECT_UNKNOWN)
    store_relaxed(permit->lost, true);

  size_t step = object_is_live_in_heap(object) ? slot_size_at(object->base) : 0;
  if (zone_of(pointer) != zone_of(object->base) || pointer - (object->base - step) >= 3 * step)
    list_far_object(object->base, permit);
}

bool any_view_was_made(void) { return !load_relaxed(__palloc_base_slack); }

bool find_views_of(uintptr_t base, bool above, uintptr_t *low, uintptr_t *high) {
  const struct escape_permit *permit = find_cell(CELL_ESCAPES, key_of_object(base));
  if (!permit)
    return false;
  const struct hull *side = above ? &permit->above : &permit->below;
  *low = hull_low(side);
  *high = hull_high(side);
  return *low <= *high;
}

static NOINLINE void erase_escapes(uintptr_t base, struct escape_permit *permit) {
  uintptr_t *viewed = &slot_view_entry(base)->slot_end;
  if (load_relaxed(*viewed) == base + slot_size_at(base))
    store_relaxed(*viewed, 0);
  forget_cached_ends(&permit->below);
  forget_cached_ends(&permit->above);
  hull_clear(&permit->below);
  hull_clear(&permit->above);
  store_relaxed(permit->lost, false);
}

/* Most objects that come here have no permit, and only share a superpage with one that has. */
static void erase_permits(uintptr_t base) {
  struct cell_key key = key_of_object(base);
  struct escape_permit *permit = find_cell(CELL_ESCAPES, key);
  struct hull *moves = find_cell(CELL_MOVES, key);
  if (permit && (load_relaxed(permit->below.low_inverted) | hull_high(&permit->above)))
    erase_escapes(base, permit);
  if (moves && hull_high(moves)) {
    hull_clear(moves);
    palloc2_count_watched(base, -1);
  }
}

/* The program may now add new - old to any pointer that it had for the object. */
static void permit_move(uintptr_t old_base, size_t old_size, uintptr_t new_base) {
  struct hull *moves = needed(make_cell(CELL_MOVES, key_of_object(new_base)));
  if (!moves)
    return;
  if (!hull_high(moves))
    palloc2_count_watched(new_base, 1);
  hull_add(moves, old_base, old_base + old_size);
  const struct hull *earlier = find_move_permit(old_base);
  if (earlier)
    hull_add(moves, hull_low(earlier), hull_high(earlier));

  const struct escape_permit *permit = find_cell(CELL_ESCAPES, key_of_object(old_base));
  if (!permit)
    return;
  struct object moved = object_at(new_base);
  const struct hull *sides[] = {&permit->below, &permit->above};
  for (size_t i = 0; i < 2; i++) {
    if (hull_is_empty(sides[i]))
      continue;
    hull_add(moves, hull_low(sides[i]), hull_high(sides[i]));
    permit_escape(&moved, hull_low(sides[i]) - old_base + new_base);
    permit_escape(&moved, hull_high(sides[i]) - old_base + new_base);
  }
}

void permits_start(void) {
  static const struct palloc2_watcher watcher = {.dying = erase_permits, .moved = permit_move};
  palloc2_set_watcher(&watcher);
}
