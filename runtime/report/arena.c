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
  size_t used = __atomic_load_n(&block->used, __ATOMIC_RELAXED);
  while (size <= block->size - used)
    if (__atomic_compare_exchange_n(&block->used, &used, used + size, true, __ATOMIC_RELAXED,
                                    __ATOMIC_RELAXED))
      return (char *)block + used;
  return NULL;
}

void *arena_alloc(size_t size) {
  size = align_up(size, sizeof(void *));
  struct block *head = __atomic_load_n(&newest, __ATOMIC_ACQUIRE);
  void *memory = head ? take(head, size) : NULL;
  if (memory)
    return memory;

  size_t used = sizeof(struct block) + size;
  size_t block_size = align_up(used, BLOCK_SIZE);
  struct block *block = os_map(block_size);
  if (!block)
    return NULL;
  *block = (struct block){block_size, used};
  __atomic_store_n(&newest, block, __ATOMIC_RELEASE);
  return block + 1;
}
