/* A bump allocator that abandons the rest of a block when it starts the next. */
#include "report/arena.h"

#include "os/memory.h"

enum { BLOCK_SIZE = 1 << 20 };

struct block {
  size_t size;
  size_t used; /* any thread, by compare-and-swap */
};

static struct block *newest; /* any thread, with release order */

static void *take(struct block *block, size_t size) {
  size_t used = load_relaxed(block->used);
  while (size <= block->size - used)
    if (cas_relaxed(block->used, &used, used + size))
      return (char *)block + used;
  return NULL;
}

void *arena_alloc(size_t size) {
  size = align_up(size, sizeof(void *));
  struct block *head = load_acquire(newest);
  void *memory = head ? take(head, size) : NULL;
  if (memory)
    return memory;

  size_t used = sizeof(struct block) + size;
  size_t block_size = align_up(used, BLOCK_SIZE);
  struct block *block = os_map(block_size);
  if (!block)
    return NULL;
  *block = (struct block){block_size, used};
  store_release(newest, block);
  return block + 1;
}
