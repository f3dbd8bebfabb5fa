/* The queue lives outside the freed objects, so a write to one of them cannot damage it. */
#include "objects/quarantine.h"

#include "os/memory.h"

#include <pthread.h>

#define BLOCK_BYTES (64 * KIB)

struct entry {
  void *object;
  size_t charge;
};

struct quarantine_block {
  struct quarantine_block *newer;
  size_t taken;
  size_t added;
  struct entry entries[];
};

#define BLOCK_CAPACITY ((BLOCK_BYTES - sizeof(struct quarantine_block)) / sizeof(struct entry))

static struct quarantine *started; /* atomic */

/* A fork hook that took the lock would have to be ordered with the heap's and stdio's. Instead, a
 * child that finds a queue in mid-change abandons it, and never reuses those objects. */
static void recover_after_fork(void) {
  for (struct quarantine *each = started; each; each = each->next) {
    if (os_lock_try(&each->lock))
      os_lock_release(&each->lock);
    else
      *each = (struct quarantine){.limit = each->limit, .let_go = each->let_go, .next = each->next};
  }
}

void quarantine_start(struct quarantine *quarantine, uint64_t limit, void (*let_go)(void *object)) {
  quarantine->limit = limit;
  quarantine->let_go = let_go;
  quarantine->next = exchange_relaxed(started, quarantine);
  if (!quarantine->next)
    pthread_atfork(NULL, NULL, recover_after_fork);
}

static bool push(struct quarantine *queue, struct entry entry) {
  if (!queue->newest || queue->newest->added == BLOCK_CAPACITY) {
    struct quarantine_block *block = os_map(BLOCK_BYTES);
    if (!block)
      return false;
    *(queue->newest ? &queue->newest->newer : &queue->oldest) = block;
    queue->newest = block;
  }
  queue->newest->entries[queue->newest->added++] = entry;
  queue->charged += entry.charge;
  return true;
}

static void *pop(struct quarantine *queue) {
  struct quarantine_block *block = queue->oldest;
  struct entry entry = block->entries[block->taken++];
  queue->charged -= entry.charge;
  if (block->taken == BLOCK_CAPACITY) {
    queue->oldest = block->newer;
    if (!queue->oldest)
      queue->newest = NULL;
    os_unmap(block, BLOCK_BYTES);
  }
  return entry.object;
}

/* Called with the lock, which it releases. */
static bool shrink_to(struct quarantine *queue, uint64_t limit) {
  bool any = false;
  while (queue->charged > limit) {
    void *object = pop(queue);
    os_lock_release(&queue->lock);
    queue->let_go(object);
    any = true;
    os_lock_acquire(&queue->lock);
  }
  os_lock_release(&queue->lock);
  return any;
}

void quarantine_add(struct quarantine *quarantine, void *object, size_t charge) {
  os_lock_acquire(&quarantine->lock);
  bool held = charge <= quarantine->limit && push(quarantine, (struct entry){object, charge});
  shrink_to(quarantine, quarantine->limit);
  if (!held)
    quarantine->let_go(object);
}

bool quarantine_drain(struct quarantine *quarantine) {
  os_lock_acquire(&quarantine->lock);
  return shrink_to(quarantine, 0);
}
