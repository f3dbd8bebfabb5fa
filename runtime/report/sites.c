/* A hash set that only grows, with a count for each member that has asked for one. */
#include "report/sites.h"

#include "os/options.h"
#include "os/text.h"
#include "report/arena.h"
#include "report/session.h"

#include <pthread.h>
#include <string.h>
#include <unistd.h>

enum { BUCKET_COUNT = 509, COUNT_STEP = 10 };

struct site {
  struct site *next;
  const char *kind;
  uintptr_t place;
  struct site *next_counted; /* written in a session, like `printed_total` */
  size_t count;              /* relaxed atomic */
  size_t printed_total;
  char where[]; /* empty if the site is not counted */
};

/* Written in a session, with release order. The counted sites are in the order of their reports. */
static struct site *buckets[BUCKET_COUNT];
static struct site *first_counted, **counted_end = &first_counted;

static struct site *find_site(const char *kind, uintptr_t place) {
  struct site *site = load_acquire(buckets[place % BUCKET_COUNT]);
  while (site && (site->place != place || site->kind != kind))
    site = site->next;
  return site;
}

bool sites_contain(const char *kind, uintptr_t place) { return find_site(kind, place); }

bool sites_add_counted(const char *kind, uintptr_t place, const char *where) {
  if (sites_repeat(kind, place))
    return false;
  struct site *site = arena_alloc(sizeof *site + strlen(where) + 1);
  if (!site)
    return true;
  *site = (struct site){
      .next = buckets[place % BUCKET_COUNT], .kind = kind, .place = place, .count = 1};
  memcpy(site->where, where, strlen(where) + 1);
  store_release(buckets[place % BUCKET_COUNT], site);
  if (where[0]) {
    store_release(*counted_end, site);
    counted_end = &site->next_counted;
  }
  return true;
}

bool sites_add(const char *kind, uintptr_t place) { return sites_add_counted(kind, place, ""); }

static void print_count(const struct site *site, size_t count, const char *when) {
  text_print("Palloc: %zu time%s %s in process %d: %s %s\n", count, count == 1 ? "" : "s", when,
             (int)getpid(), site->kind, site->where);
}

struct milestone {
  const struct site *site;
  size_t count;
};

static void print_milestone(void *context) {
  const struct milestone *milestone = context;
  print_count(milestone->site, milestone->count, "so far");
}

static bool is_power_of_step(size_t count) {
  while (count && count % COUNT_STEP == 0)
    count /= COUNT_STEP;
  return count == 1;
}

bool sites_repeat(const char *kind, uintptr_t place) {
  struct site *site = find_site(kind, place);
  if (site && site->where[0]) {
    size_t count = fetch_add_relaxed(site->count, 1) + 1;
    if (is_power_of_step(count))
      session_run(print_milestone, &(struct milestone){site, count});
  }
  return site;
}

static void print_totals(void *unused) {
  (void)unused;
  for (struct site *site = first_counted; site; site = site->next_counted) {
    size_t count = load_relaxed(site->count);
    if (count != site->printed_total)
      print_count(site, count, "in all");
    site->printed_total = count;
  }
}

void sites_print_totals(void) {
  if (load_acquire(first_counted))
    session_run(print_totals, NULL);
}

/* Another thread of the parent may have been adding to the list. */
static void restart_counts(void) {
  for (counted_end = &first_counted; *counted_end; counted_end = &(*counted_end)->next_counted)
    (*counted_end)->count = (*counted_end)->printed_total = 0;
}

__attribute__((constructor(101))) static void watch_forks(void) {
  if (!options()->halt_on_error)
    pthread_atfork(NULL, NULL, restart_counts);
}
