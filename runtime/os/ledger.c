/* A sparse bitmap, with one bit for each 4 KiB. */
#include "os/ledger.h"

#include "os/options.h"
#include "os/syscall.h"

#include <limits.h>
#include <sys/mman.h>

enum { UNIT_SHIFT = 12, LEAF_UNITS = 1 << 18, BUCKET_COUNT = 128 };
#define WORD_BITS (sizeof(unsigned long) * CHAR_BIT)

struct leaf {
  struct leaf *next;
  uintptr_t number;
  unsigned long words[LEAF_UNITS / WORD_BITS]; /* relaxed atomics */
};

static struct leaf *buckets[BUCKET_COUNT]; /* any thread, by compare-and-swap with release order */

static struct leaf *find_leaf(uintptr_t number, bool create) {
  struct leaf **bucket = &buckets[number % BUCKET_COUNT];
  for (;;) {
    struct leaf *head = load_acquire(*bucket);
    struct leaf *leaf = head;
    while (leaf && leaf->number != number)
      leaf = leaf->next;
    if (leaf || !create)
      return leaf;
    leaf = (struct leaf *)os_syscall(OS_SYS_MMAP, NULL, sizeof *leaf, PROT_READ | PROT_WRITE,
                                     MAP_PRIVATE | MAP_ANONYMOUS, -1);
    if (os_syscall_failed((long)leaf))
      return NULL; /* Unlisted pages can hide a leak, but cannot invent one. */
    leaf->next = head;
    leaf->number = number;
    if (cas_release(*bucket, &head, leaf))
      return leaf;
    os_syscall(SYS_munmap, leaf, sizeof *leaf);
  }
}

static void enter(const void *address, size_t size, bool ours) {
  if (!address || !size || !options()->detect_leaks)
    return;
  uintptr_t unit = (uintptr_t)address >> UNIT_SHIFT;
  for (uintptr_t end = (((uintptr_t)address + size - 1) >> UNIT_SHIFT) + 1; unit < end;) {
    size_t bit = unit % WORD_BITS;
    size_t count = smaller(end - unit, WORD_BITS - bit);
    unsigned long mask = ~0UL >> (WORD_BITS - count) << bit;
    struct leaf *leaf = find_leaf(unit / LEAF_UNITS, ours);
    if (leaf && ours)
      __atomic_fetch_or(&leaf->words[unit % LEAF_UNITS / WORD_BITS], mask, __ATOMIC_RELAXED);
    else if (leaf)
      __atomic_fetch_and(&leaf->words[unit % LEAF_UNITS / WORD_BITS], ~mask, __ATOMIC_RELAXED);
    unit += count;
  }
}

void ledger_add(const void *address, size_t size) { enter(address, size, true); }

void ledger_remove(const void *address, size_t size) { enter(address, size, false); }

bool ledger_has(uintptr_t address) {
  uintptr_t unit = address >> UNIT_SHIFT;
  const struct leaf *leaf = find_leaf(unit / LEAF_UNITS, false);
  if (!leaf)
    return false;
  unsigned long word = load_relaxed(leaf->words[unit % LEAF_UNITS / WORD_BITS]);
  return word >> unit % WORD_BITS & 1;
}
