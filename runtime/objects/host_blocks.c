/* The life of the blocks that checked code takes from a host's malloc.
 *
 *   | object | filler, to the end of the granule | seal | room to grow, after realloc |
 *   ^ base   ^ end */
#include "objects/host_blocks.h"

#include "objects/quarantine.h"
#include "os/options.h"
#include "report/history.h"
#include "report/report.h"

#include <stdlib.h>
#include <string.h>

#define DEFAULT_QUARANTINE (16 * MIB)
#define FILLER 0xb7
#define LEAST_PAGE_SIZE 4096
#define GLIBC_FLAG_BITS 7

/* So that a capacity fits its field, and no sum overflows. */
#define MAX_BLOCK_SIZE ((size_t)1 << 48)

struct seal {
  uint64_t capacity : 56; /* the most that the object can grow to where it is */
  uint64_t origin : 8;
  uint64_t digest;
};

struct host_heap host_heap;
static struct quarantine quarantine;

static size_t padded(size_t size) {
  return granule_start(size) + PALLOC_GRANULE + sizeof(struct seal);
}

static struct seal *seal_at(uintptr_t end) {
  return (struct seal *)(granule_start(end) + PALLOC_GRANULE);
}

/* glibc keeps the size of a block in the word before it. */
static uint64_t digest(uintptr_t base, uintptr_t end) {
  size_t storage = host_heap.is_glibc ? ((const size_t *)base)[-1] | GLIBC_FLAG_BITS : 0;
  const uint64_t parts[] = {end, storage, seal_at(end)->capacity, seal_at(end)->origin};
  uint64_t sum = base;
  for (size_t i = 0; i < COUNT_OF(parts); i++)
    sum = sum * GOLDEN_RATIO + parts[i];
  return sum;
}

/* The memory at `base` is readable. */
static bool seal_holds(uintptr_t base, uintptr_t end) {
  const struct seal *seal = seal_at(end);
  if ((base ^ (uintptr_t)seal) >= LEAST_PAGE_SIZE && !os_is_readable((uintptr_t)seal))
    return false;
  if (seal->digest != digest(base, end))
    return false;
  for (const uint8_t *filler = (const uint8_t *)end; filler < (const uint8_t *)seal; filler++)
    if (*filler != FILLER)
      return false;
  return true;
}

bool host_block_is_stale(const struct object *block) {
  return !os_is_readable(block->base) ||
         (host_heap.is_glibc && !os_is_readable(block->base - sizeof(size_t))) ||
         !seal_holds(block->base, block->end);
}

bool may_be_meant_for_host(const struct object *block, uintptr_t root, uintptr_t address) {
  if (block->kind != OBJECT_HOST)
    return false;
  if (!object_spans(block, root))
    return true;
  /* Where blocks have no header, our base is also the end of the block before. */
  if (address < block->base)
    return !host_heap.is_glibc || (root != block->base && block->base - address > sizeof(size_t));
  return root != block->base && address >= (uintptr_t)(seal_at(block->end) + 1);
}

static void set_size(uintptr_t base, size_t size, size_t capacity, uint8_t origin, uintptr_t pc) {
  uintptr_t end = base + size;
  struct seal *seal = seal_at(end);
  memset((void *)end, FILLER, (uintptr_t)seal - end);
  *seal = (struct seal){.capacity = capacity, .origin = origin};
  seal->digest = digest(base, end);
  object_resize(base, size);
  if (options()->record_stacks)
    history_record_allocated(base, size, history_event_here(pc));
}

/* Takes padded(capacity) bytes of the host's. Without memory for the table, they go unchecked. */
static void *enter(void *p, size_t size, size_t capacity, uint8_t origin, uintptr_t pc) {
  uintptr_t base = (uintptr_t)p;
  if (p && base % PALLOC_GRANULE == 0 &&
      *object_begin(base, capacity, NULL, OBJECT_HOST) == base + capacity)
    set_size(base, size, capacity, origin, pc);
  return p;
}

static void *ask_host(size_t size, size_t alignment, bool zeroed) {
  void *p;
  if (alignment > PALLOC_GRANULE)
    return posix_memalign(&p, alignment, size) ? NULL : p;
  return zeroed ? calloc(1, size) : malloc(size);
}

static void *take(size_t capacity, size_t alignment, bool zeroed) {
  void *p = capacity <= MAX_BLOCK_SIZE ? ask_host(padded(capacity), alignment, zeroed) : NULL;
  if (!p && quarantine_drain(&quarantine) && capacity <= MAX_BLOCK_SIZE)
    p = ask_host(padded(capacity), alignment, zeroed);
  return p;
}

void *host_allocate(size_t size, size_t alignment, bool zeroed, uint8_t origin, uintptr_t pc) {
  return enter(take(size, alignment, zeroed), size, size, origin, pc);
}

void *host_adopt(void *p, size_t size, uintptr_t pc) {
  KEEP_ERRNO;
  void *roomy = host_heap.realloc(p, padded(size));
  return roomy ? enter(roomy, size, size, FAMILY_MALLOC, pc) : p;
}

/* The live or freed block that starts at p, or NO_OBJECT. A stale entry there is forgotten. */
static struct object find_block(const void *p) {
  uintptr_t base = (uintptr_t)p;
  const struct variable_leaf *leaf = variable_leaf(base);
  if (!leaf || base % PALLOC_GRANULE || leaf->near[granule_index(base)] != 1)
    return NO_OBJECT;
  struct object block = object_in_table(leaf, base);
  if (block.kind != OBJECT_HOST)
    return NO_OBJECT;
  if (block.state == STATE_FREED ||
      (object_is_live(&block) && base <= block.end && seal_holds(base, block.end)))
    return block;
  object_end(base, STATE_GONE);
  return NO_OBJECT;
}

/* The same, for a block that is to be freed or resized. Its poison must not outlive it. */
static struct object find_block_to_release(void *p) {
  struct object block = find_block(p);
  uintptr_t base = (uintptr_t)p;
  if (object_is_live(&block) && is_diverted(block.end_word))
    object_restrict(base, block.end, POISON_NONE);
  else if (block.kind == OBJECT_UNKNOWN && is_diverted(&palloc_no_end) && p &&
           host_heap.usable_size && object_at(base).kind == OBJECT_UNKNOWN)
    object_restrict(base, base + host_heap.usable_size(p), POISON_NONE);
  return block;
}

static void report_release(const void *p, const struct object *block, const char *function,
                           uintptr_t pc) {
  bool freed = block->state == STATE_FREED;
  report_bad_release(function, (uintptr_t)p, freed ? HEAP_ALREADY_FREE : HEAP_NOT_A_BASE,
                     (struct heap_object){block->base, block->end - block->base,
                                          freed ? HEAP_OBJECT_FREED : HEAP_OBJECT_LIVE},
                     pc);
}

/* Whether the release may go ahead. If not, it has been reported. */
static bool admit(const void *p, const struct object *block, const struct release *release) {
  if (object_is_live(block)) {
    check_release(release, block->base, block->end - block->base, seal_at(block->end)->origin);
    return true;
  }
  struct object culprit = block->kind == OBJECT_HOST ? *block : object_at((uintptr_t)p);
  if (culprit.kind != OBJECT_HOST || !object_spans(&culprit, (uintptr_t)p) ||
      (object_is_live(&culprit) && host_block_is_stale(&culprit)))
    return true;
  report_release(p, &culprit, release->function, release->pc);
  return false;
}

static void hand_back(void *block) {
  KEEP_ERRNO;
  object_end_and_erase((uintptr_t)block);
  host_heap.free(block);
}

void host_blocks_start(void) {
  uint64_t asked_for = (uint64_t)options()->quarantine_size_mb * MIB;
  uint64_t by_default = option_or(options()->hold_freed, true) ? DEFAULT_QUARANTINE : 0;
  quarantine_start(&quarantine, asked_for ?: by_default, hand_back);
}

static void retire(const struct object *block, uintptr_t pc) {
  if (options()->record_stacks)
    history_record_freed(block->base, history_event_here(pc));
  object_end(block->base, STATE_FREED);
  quarantine_add(&quarantine, (void *)block->base, block->end - block->base + 2 * PALLOC_GRANULE);
}

void host_free(void *p, const struct release *release) {
  struct object block = find_block_to_release(p);
  if (!admit(p, &block, release))
    return;
  if (block.state == STATE_LIVE)
    retire(&block, release->pc);
  else
    host_heap.free(p);
}

static void *resize(const struct object *block, size_t size, uintptr_t pc) {
  size_t old_size = block->end - block->base, capacity = seal_at(block->end)->capacity;
  if (size <= capacity && (size >= old_size || size >= capacity / 2)) {
    set_size(block->base, size, capacity, FAMILY_MALLOC, pc);
    return (void *)block->base;
  }
  /* Room to grow keeps a series of small steps from taking quadratic time. */
  capacity = size > old_size && size < old_size + old_size / 4 ? old_size + old_size / 4 : size;
  void *fresh = take(capacity, PALLOC_GRANULE, false);
  if (!fresh) {
    object_end_and_erase(block->base);
    return host_heap.realloc((void *)block->base, size);
  }
  memcpy(fresh, (void *)block->base, smaller(size, old_size));
  retire(block, pc);
  return enter(fresh, size, capacity, FAMILY_MALLOC, pc);
}

void *host_realloc(void *p, size_t size, const struct release *release) {
  struct object block = find_block_to_release(p);
  if (!admit(p, &block, release))
    return fail_with(ENOMEM);
  if (block.state == STATE_LIVE && size)
    return resize(&block, size, release->pc);
  if (block.state == STATE_LIVE)
    object_end_and_erase(block.base);
  /* What a size of 0 does is for the host's heap to say. */
  if (!size || size > MAX_BLOCK_SIZE)
    return host_heap.realloc(p, size);
  return enter(host_heap.realloc(p, padded(size)), size, size, FAMILY_MALLOC, release->pc);
}

bool host_take_back(void *p, uintptr_t pc) {
  struct object block = find_block_to_release(p);
  if (block.state == STATE_LIVE)
    retire(&block, pc);
  else if (block.state == STATE_FREED)
    report_release(p, &block, "free", pc);
  return block.kind == OBJECT_HOST;
}

bool host_disown(void *p, uintptr_t pc) {
  struct object block = find_block_to_release(p);
  if (block.state == STATE_LIVE)
    object_end_and_erase(block.base);
  else if (block.state == STATE_FREED)
    report_release(p, &block, "realloc", pc);
  return block.state == STATE_FREED;
}

bool host_block_size(const void *p, size_t *size) {
  struct object block = find_block(p);
  *size = block.end - block.base;
  return block.state == STATE_LIVE;
}
