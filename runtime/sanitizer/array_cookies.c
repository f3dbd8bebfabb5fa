/* Guards the count of elements that new[] keeps before an array. With -fsanitize=address, clang
 * calls these as it stores the count, and to load it. */
#include "checks/slow_path/cookies.h"
#include "heap/heap.h"
#include "objects/operations.h"
#include "objects/origin.h"
#include "os/options.h"
#include "palloc2/tags.h"
#include "report/outline.h"

#include <unistd.h>

/* A poisoned array is slow to allocate and free, so with guard_busy_arrays=0 a site has only its
 * first ones guarded. */
enum { COOKIE_SITE_BITS = 14, GUARDED_PER_SITE = 200 };

static bool site_may_guard(uintptr_t pc) {
  static uint8_t counts[1 << COOKIE_SITE_BITS]; /* relaxed; sites may share one */
  uint8_t *count = &counts[pc * GOLDEN_RATIO >> (64 - COOKIE_SITE_BITS)];
  uint8_t guarded = load_relaxed(*count);
  if (guarded < GUARDED_PER_SITE)
    store_relaxed(*count, guarded + 1);
  return guarded < GUARDED_PER_SITE;
}

/* The poison ends with the object. A replaced operator may use its block again without a free. */
EXPORT_REPLACEABLE void __asan_poison_cxx_array_cookie(const size_t *cookie) {
  bool guards_all = options()->guard_busy_arrays;
  if (!options()->poison_array_cookie || !(guards_all || site_may_guard(CALLER)))
    return;
  struct object array = object_at((uintptr_t)cookie);
  if (object_is_live_in_heap(&array) &&
      palloc2_get_tag(array.base) % FAMILY_COUNT == FAMILY_NEW_ARRAY) {
    if (!guards_all)
      renew_cookie_credit();
    object_restrict((uintptr_t)cookie, (uintptr_t)(cookie + 1), POISON_OF_COOKIE);
  }
}

/* The count of an array that is already freed reads as 0, so that no destructor runs again. */
EXPORT_REPLACEABLE size_t __asan_load_cxx_array_cookie(const size_t *cookie) {
  if (heap_describe((uintptr_t)cookie).state != HEAP_OBJECT_FREED ||
      !options()->poison_array_cookie)
    return *cookie;
  text_print("==%d==%s: loaded array cookie from free-d memory, so a double free follows\n",
             (int)getpid(), outline_tool());
  return 0;
}
