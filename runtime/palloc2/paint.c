/* Takes the paint off heap objects that are large, or that shrink. */
#include "palloc2/paint.h"

#include "palloc2/layout.h"

void palloc2_expect_variables(uintptr_t p) {
  store_relaxed(palloc2_zone_table[zone_of(p)].has_variables, true);
}

void palloc2_clear_large_part(uintptr_t base, uintptr_t from, uintptr_t to) {
  if (base >= HUGE_START || load_relaxed(palloc2_zone_table[zone_of(base)].has_variables)) {
    room_clear(from, to);
    return;
  }
  room_clear(from, base + PAINTED_HEAD);
  room_clear_marked(larger(from, base + PAINTED_HEAD), to);
}

/* Painting the entries that may reach past the end is quicker than reading them. */
void palloc2_lower_end(uintptr_t base, uintptr_t old_end, uintptr_t end) {
  clear_part(base, end, old_end);
  paint_own_part(room_table(), base, larger(base, end - PALLOC_MOST_ROOM), end);
}
