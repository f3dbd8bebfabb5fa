/* Such code asks __asan_region_is_poisoned before each access, so the red zones are poisoned. */
#include "sanitizer/foreign_globals.h"

#include "checks/slow_path/poison.h"
#include "objects/operations.h"
#include "report/arena.h"

/* compiler-rt's layout. */
struct description {
  uintptr_t base;
  size_t size, size_with_red_zone;
  const char *name, *module;
  uintptr_t unused[3];
};

struct registration {
  struct registration *next;
  const struct description *first;
  size_t count; /* relaxed atomic; 0 once it is withdrawn */
};

static struct registration *registrations; /* only grows, with release order */

static void restrict_red_zones(const struct description *first, size_t count, enum poison poison) {
  for (const struct description *global = first; global < first + count; global++)
    object_restrict(global->base + global->size, global->base + global->size_with_red_zone, poison);
}

EXPORT void __asan_register_globals(const struct description *first, size_t count) {
  store_relaxed(describe_red_zone, describe_foreign_global);
  restrict_red_zones(first, count, POISON_BY_USER);
  struct registration *added = arena_alloc(sizeof *added);
  if (!added)
    return;
  *added = (struct registration){NULL, first, count};
  while (!cas_release(registrations, &added->next, added))
    continue;
}

EXPORT void __asan_unregister_globals(const struct description *first, size_t count) {
  restrict_red_zones(first, count, POISON_NONE);
  for (struct registration *each = load_acquire(registrations); each; each = each->next)
    if (each->first == first)
      store_relaxed(each->count, 0);
}

bool describe_foreign_global(uintptr_t address, struct report_object *described) {
  for (struct registration *each = load_acquire(registrations); each; each = each->next) {
    for (size_t i = 0; i < load_relaxed(each->count); i++) {
      const struct description *global = &each->first[i];
      if (address - global->base < global->size_with_red_zone) {
        *described = (struct report_object){.region = REGION_GLOBAL,
                                            .base = global->base,
                                            .size = global->size,
                                            .name = global->name,
                                            .place = global->module};
        return true;
      }
    }
  }
  return false;
}
