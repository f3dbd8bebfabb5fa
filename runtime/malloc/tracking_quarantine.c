/* The queue lives outside the freed objects, so a write to one of them cannot damage it. */
#include "malloc/tracking_quarantine.h"

#include "heap/heap.h"
#include "os/lock.h"
#include "os/memory.h"
#include "os/options.h"

#include <pthread.h>

#define BLOCK_SIZE (64 * KIB)

struct entry {
  void *object;
  size_t charge;
};

struct block {
  struct block *newer;
  size_t taken;
  size_t added;
  struct entry entries[];
};

#define BLOCK_CAPACITY ((BLOCK_SIZE - sizeof(struct block)) / sizeof(struct entry))

/* All under the lock, which is never held during a call to the heap. */
static struct queue {
  struct os_lock lock;
  struct block *oldest;
  struct block *newest;
  uint64_t charged;
} queue;

/* A fork hook that took the lock would have to be ordered with the heap's and stdio's. Instead, a
 * child that finds the queue in mid-change abandons it, and never reuses those objects. */
static void recover_after_fork(void) {
  if (os_lock_try(&queue.lock))
    os_lock_release(&queue.lock);
  else
    queue = (struct queue){.charged = 0};
}

void quarantine_start(void) { pthread_atfork(NULL, NULL, recover_after_fork); }

static bool push(struct entry entry) {
  if (!queue.newest || queue.newest->added == BLOCK_CAPACITY) {
    struct block *block = os_map(BLOCK_SIZE);
    if (!block)
      return false;
    *(queue.newest ? &queue.newest->newer : &queue.oldest) = block;
    queue.newest = block;
  }
  queue.newest->entries[queue.newest->added++] = entry;
  queue.charged += entry.charge;
  return true;
}

static void *pop(void) {
  struct block *block = queue.oldest;
  struct entry entry = block->entries[block->taken++];
  queue.charged -= entry.charge;
  if (block->taken == BLOCK_CAPACITY) {
    queue.oldest = block->newer;
    if (!queue.oldest)
      queue.newest = NULL;
    os_unmap(block, BLOCK_SIZE);
  }
  return entry.object;
}

/* Called with the lock, which it releases. */
static bool shrink_to(uint64_t limit) {
  bool any = false;
  while (queue.charged > limit) {
    void *object = pop();
    os_lock_release(&queue.lock);
    heap_recycle(object);
    any = true;
    os_lock_acquire(&queue.lock);
  }
  os_lock_release(&queue.lock);
  return any;
}

void quarantine_add(void *p, size_t size) {
  uint64_t limit = (uint64_t)options()->quarantine_size_mb * MIB;
  struct entry entry = {p, size < HEAP_MIN_ALIGNMENT ? HEAP_MIN_ALIGNMENT : size};
  os_lock_acquire(&queue.lock);
  bool held = entry.charge <= limit && push(entry);
  shrink_to(limit);
  if (!held)
    heap_recycle(p);
}

bool quarantine_drain(void) {
  os_lock_acquire(&queue.lock);
  return shrink_to(0);
}
