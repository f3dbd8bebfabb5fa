/* BSD's tree.h and queue.h: a cache whose entries are each in a red-black tree, a splay tree and a
 * list. They are allocated once, and reused.
 * usage: bsd-trees PERCENT */
#include "../workload.h"

/* The linter may not have the benchmark's packages. */
#if __has_include(<bsd/sys/tree.h>)
#include <bsd/sys/queue.h>
#include <bsd/sys/tree.h>

enum { ENTRIES = 8000, KEYS = 10000, OPERATIONS = 2000000, RANGE = 12, OPERATIONS_PER_WALK = 2000 };

struct entry {
  uint32_t key;
  uint64_t deadline, hits;
  RB_ENTRY(entry) by_key;
  SPLAY_ENTRY(entry) by_deadline;
  TAILQ_ENTRY(entry) by_use;
};

static int compare_keys(const struct entry *left, const struct entry *right) {
  return (left->key > right->key) - (left->key < right->key);
}

static int compare_deadlines(const struct entry *left, const struct entry *right) {
  if (left->deadline == right->deadline)
    return compare_keys(left, right);
  return left->deadline > right->deadline ? 1 : -1;
}

static RB_HEAD(key_tree, entry) keys;
static SPLAY_HEAD(deadline_tree, entry) deadlines;
static TAILQ_HEAD(use_list, entry) uses = TAILQ_HEAD_INITIALIZER(uses);

RB_PROTOTYPE(key_tree, entry, by_key, compare_keys)
RB_GENERATE(key_tree, entry, by_key, compare_keys)
SPLAY_PROTOTYPE(deadline_tree, entry, by_deadline, compare_deadlines)
SPLAY_GENERATE(deadline_tree, entry, by_deadline, compare_deadlines)

static void enter(struct entry *entry, uint32_t key, uint64_t deadline) {
  *entry = (struct entry){.key = key, .deadline = deadline};
  RB_INSERT(key_tree, &keys, entry);
  SPLAY_INSERT(deadline_tree, &deadlines, entry);
  TAILQ_INSERT_TAIL(&uses, entry, by_use);
}

static struct entry *evict(struct entry *entry) {
  RB_REMOVE(key_tree, &keys, entry);
  SPLAY_REMOVE(deadline_tree, &deadlines, entry);
  TAILQ_REMOVE(&uses, entry, by_use);
  return entry;
}

/* An entry whose time is up, or else the one that was used longest ago. */
static struct entry *victim(uint64_t now) {
  struct entry *soonest = SPLAY_MIN(deadline_tree, &deadlines);
  return soonest->deadline < now ? soonest : TAILQ_FIRST(&uses);
}

static uint64_t hits_from(struct entry *entry) {
  uint64_t hits = 0;
  for (int i = 0; entry && i < RANGE; i++, entry = RB_NEXT(key_tree, &keys, entry))
    hits += entry->hits;
  return hits;
}

static uint64_t walk_all(uint64_t checksum) {
  struct entry *entry = NULL;
  TAILQ_FOREACH(entry, &uses, by_use) { checksum = mix(checksum, entry->key); }
  RB_FOREACH(entry, key_tree, &keys) { checksum = mix(checksum, entry->hits); }
  return checksum;
}

int main(int argc, char **argv) {
  uint64_t operations = (uint64_t)scaled(OPERATIONS, positive_argument(argc, argv, 1));
  uint64_t random = 0;
  uint64_t checksum = 0;
  for (uint32_t key = 0; key < ENTRIES; key++)
    enter(allocated(malloc(sizeof(struct entry))), key, key);
  for (uint64_t now = 1; now <= operations; now++) {
    struct entry wanted = {.key = random_below(&random, KEYS)};
    struct entry *entry = RB_FIND(key_tree, &keys, &wanted);
    if (entry) {
      entry->hits++;
      TAILQ_REMOVE(&uses, entry, by_use);
      TAILQ_INSERT_TAIL(&uses, entry, by_use);
      checksum = mix(checksum, hits_from(entry));
    } else {
      enter(evict(victim(now)), wanted.key, now + random_below(&random, 20 * ENTRIES));
    }
    if (now % OPERATIONS_PER_WALK == 0)
      checksum = walk_all(checksum);
  }
  while (!TAILQ_EMPTY(&uses))
    free(evict(TAILQ_FIRST(&uses)));
  print_checksum("bsd-trees", checksum);
  return 0;
}
#endif
