/* A hash set that only grows. */
#include "report/sites.h"

#include "report/arena.h"

enum { BUCKET_COUNT = 509 };

struct site {
  const struct site *next;
  const char *kind;
  uintptr_t place;
};

static const struct site *buckets[BUCKET_COUNT]; /* written in a session, with release order */

bool sites_contain(const char *kind, uintptr_t place) {
  const struct site *site = load_acquire(buckets[place % BUCKET_COUNT]);
  while (site && (site->place != place || site->kind != kind))
    site = site->next;
  return site;
}

bool sites_add(const char *kind, uintptr_t place) {
  if (sites_contain(kind, place))
    return false;
  struct site *site = arena_alloc(sizeof *site);
  if (site) {
    *site = (struct site){buckets[place % BUCKET_COUNT], kind, place};
    store_release(buckets[place % BUCKET_COUNT], site);
  }
  return true;
}
