/* The huge arena. An object owns a run of chunks, and only what it needs of them is mapped. Runs
 * are found by next fit, so a freed object stays described as freed for as long as possible. */
#include "palloc2/huge.h"

#include "os/options.h"
#include "os/sandbox.h"
#include "palloc2/paint.h"
#include "palloc2/placement.h"
#include "palloc2/pool.h"

#define CHUNK_BYTES ((size_t)1 << HUGE_CHUNK_SHIFT)

/* Growth by realloc makes a system call only once in this many bytes. A multiple of any page. */
#define MAPPING_GRANULE (256 * KIB)

/* Each try skips twice as far, so this many get past any stranger in the arena. */
#define PLACEMENT_TRIES 20

/* A new object is left room to double. */
#define RUN_AND_GAP 2

#define NO_RUN SIZE_MAX

/* The runtime's own data holds the arena's start. To the leak check, or to a collector, that would
 * be a pointer to an object in chunk 0. */
#define FIRST_CHUNK 1

struct os_lock palloc2_huge_lock;
struct huge_chunk *palloc2_huge_chunks;

/* Under the huge lock. */
static uint64_t taken[HUGE_CHUNK_COUNT / WORD_BITS];
static size_t cursor;
static size_t lead; /* how far into its first chunk an object starts, unless it is more aligned */
static struct huge_usage usage;

/* Both leave room for the one-past pointer. */
size_t palloc2_huge_mapped_size(size_t size) { return align_up(size + 1, MAPPING_GRANULE); }
static size_t chunks_for(uintptr_t base, size_t size) {
  return (base % CHUNK_BYTES + size) / CHUNK_BYTES + 1;
}

static size_t chunk_of(uintptr_t address) { return (address - HUGE_START) / CHUNK_BYTES; }
static uintptr_t address_of(size_t chunk) { return HUGE_START + chunk * CHUNK_BYTES; }
static size_t end_chunk(uintptr_t base, size_t size) {
  return chunk_of(base) + chunks_for(base, size);
}

/* The lead ends just short of a multiple of 2 MiB, so that nearly all of an object can have huge
 * pages. With the first chunk, that makes 25 random bits. */
static bool set_up(void) {
  enum { HUGE_PAGE = 2 * MIB, SHORTFALLS = 16 };
  cursor = FIRST_CHUNK + palloc2_choose(HUGE_CHUNK_COUNT - FIRST_CHUNK);
  lead = (palloc2_choose(CHUNK_BYTES / HUGE_PAGE) * HUGE_PAGE -
          palloc2_choose(SHORTFALLS) * os_page_size()) %
         CHUNK_BYTES;
  store_release(palloc2_huge_chunks, os_map(HUGE_CHUNK_COUNT * sizeof(struct huge_chunk)));
  return palloc2_huge_chunks;
}

/* The first taken chunk in [from, end), or `end`. */
static size_t first_taken(size_t from, size_t end) {
  while (from < end) {
    uint64_t bits = taken[from / WORD_BITS] >> from % WORD_BITS;
    if (bits) {
      from += __builtin_ctzll(bits);
      break;
    }
    from = align_down(from, WORD_BITS) + WORD_BITS;
  }
  return from < end ? from : end;
}

static size_t find_run(size_t from, size_t count, size_t alignment) {
  while (from < HUGE_CHUNK_COUNT) {
    from = chunk_of(align_up(address_of(from), alignment));
    if (from + count > HUGE_CHUNK_COUNT)
      break;
    size_t obstacle = first_taken(from, from + count);
    if (obstacle == from + count)
      return from;
    from = obstacle + 1;
  }
  return NO_RUN;
}

static bool is_taken(size_t chunk) { return taken[chunk / WORD_BITS] >> chunk % WORD_BITS & 1; }

static void give_up(size_t from, size_t end) {
  for (size_t chunk = from; chunk < end; chunk++)
    taken[chunk / WORD_BITS] &= ~(UINT64_C(1) << chunk % WORD_BITS);
}

/* Forgets the chunks from `chunk` on that a freed object which began before it has left behind. */
static void forget_remains(size_t chunk) {
  uintptr_t start = address_of(chunk);
  for (; chunk < HUGE_CHUNK_COUNT && !is_taken(chunk); chunk++) {
    uintptr_t base = palloc2_huge_chunks[chunk].base;
    if (!base || base >= start)
      break;
    store_relaxed(palloc2_huge_chunks[chunk].base, 0);
  }
}

static void claim(size_t from, size_t end, uintptr_t base) {
  for (size_t chunk = from; chunk < end; chunk++) {
    taken[chunk / WORD_BITS] |= UINT64_C(1) << chunk % WORD_BITS;
    store_relaxed(palloc2_huge_chunks[chunk].trailer, 0);
    store_relaxed(palloc2_huge_chunks[chunk].base, base);
  }
  forget_remains(end);
}

static uint64_t *trailer_of_huge(uintptr_t base) {
  return &palloc2_huge_chunks[chunk_of(base)].trailer;
}

/* Maps room for an object at a free run, which it does not yet claim. */
static enum os_map_result map_run(size_t size, size_t alignment, uintptr_t *result) {
  size_t offset = align_down(lead, alignment), count = chunks_for(offset, size);
  for (unsigned tries = 0; tries < PLACEMENT_TRIES; tries++) {
    size_t run = find_run(cursor, count, alignment);
    if (run == NO_RUN && (run = find_run(FIRST_CHUNK, count, alignment)) == NO_RUN)
      return OS_NO_MEMORY;
    *result = address_of(run) + offset;
    enum os_map_result status = os_map_at((void *)*result, palloc2_huge_mapped_size(size));
    if (status == OS_MAPPED)
      cursor = run + RUN_AND_GAP * count;
    if (status != OS_ADDRESS_UNAVAILABLE)
      return status;
    cursor = run + ((size_t)1 << tries);
  }
  return OS_ADDRESS_UNAVAILABLE;
}

static void count_bytes(size_t old_bytes, size_t new_bytes) {
  usage.bytes += new_bytes - old_bytes;
  palloc2_pool_count_huge(old_bytes, new_bytes);
}

static void publish(uintptr_t base, size_t size) {
  claim(chunk_of(base), end_chunk(base, size), base);
  store_relaxed(*trailer_of_huge(base), base + size);
  usage.count++;
}

enum os_map_result palloc2_huge_alloc(size_t size, size_t alignment, bool dense,
                                      uintptr_t *result) {
  os_lock_acquire(&palloc2_huge_lock);
  enum os_map_result status =
      palloc2_huge_chunks || set_up() ? map_run(size, alignment, result) : OS_NO_MEMORY;
  if (status == OS_MAPPED) {
    if (dense && options()->huge_pages)
      os_advise_huge_pages((void *)*result, palloc2_huge_mapped_size(size), true);
    publish(*result, size);
    count_bytes(0, palloc2_huge_mapped_size(size));
  }
  os_lock_release(&palloc2_huge_lock);
  return status;
}

/* In a sandbox, each purge leaves a mapping of its own. With the gap after the run, they merge. */
void palloc2_clear_huge(uintptr_t base, size_t size) {
  size_t count = chunks_for(base, size) * (os_is_sandboxed() ? RUN_AND_GAP : 1);
  room_clear(address_of(chunk_of(base)), address_of(chunk_of(base) + count));
}

static bool resize_in_place(uintptr_t base, size_t old_size, size_t size) {
  size_t old_end = end_chunk(base, old_size);
  size_t end = end_chunk(base, size);
  size_t old_bytes = palloc2_huge_mapped_size(old_size);
  size_t bytes = palloc2_huge_mapped_size(size);
  if (end > HUGE_CHUNK_COUNT || first_taken(old_end, end) != end)
    return false;
  if (bytes != old_bytes && !os_remap((void *)base, old_bytes, bytes, false))
    return false;
  if (end > old_end) {
    claim(old_end, end, base);
  } else if (end < old_end) {
    give_up(end, old_end);
    forget_remains(end);
  }
  store_relaxed(*trailer_of_huge(base), base + size);
  if (room_table() && size < old_size)
    palloc2_lower_end(base, base + old_size, base + size);
  return true;
}

static uintptr_t move(uintptr_t base, size_t old_size, size_t size) {
  uintptr_t target;
  if (map_run(size, HEAP_MIN_ALIGNMENT, &target) != OS_MAPPED ||
      !os_remap_onto((void *)base, palloc2_huge_mapped_size(old_size), (void *)target,
                     palloc2_huge_mapped_size(size)))
    return 0;
  publish(target, size);
  store_relaxed(*trailer_of_huge(base), old_size + 1);
  palloc2_clear_huge(base, old_size);
  return target;
}

uintptr_t palloc2_huge_resize(uintptr_t base, size_t size) {
  os_lock_acquire(&palloc2_huge_lock);
  size_t old_size = (load_relaxed(*trailer_of_huge(base)) & ~TRAILER_DIVERTED) - base;
  uintptr_t result = resize_in_place(base, old_size, size) ? base : move(base, old_size, size);
  if (result)
    count_bytes(palloc2_huge_mapped_size(old_size), palloc2_huge_mapped_size(size));
  os_lock_release(&palloc2_huge_lock);
  return result;
}

void palloc2_huge_release(uintptr_t base, bool still_mapped, bool keep_addresses) {
  os_lock_acquire(&palloc2_huge_lock);
  size_t size = load_relaxed(*trailer_of_huge(base)) - 1;
  /* Two threads that free one object at the same instant can both get here. */
  if (is_taken(chunk_of(base))) {
    if (still_mapped) {
      size_t bytes = palloc2_huge_mapped_size(size);
      if (!os_unmap((void *)base, bytes))
        os_purge((void *)base, bytes);
      count_bytes(bytes, 0);
    }
    if (!keep_addresses)
      give_up(chunk_of(base), end_chunk(base, size));
    usage.count--;
  }
  os_lock_release(&palloc2_huge_lock);
}

void palloc2_huge_reuse(size_t first_chunk) {
  os_lock_acquire(&palloc2_huge_lock);
  uintptr_t base = palloc2_huge_chunks[first_chunk].base;
  give_up(chunk_of(base), end_chunk(base, load_relaxed(*trailer_of_huge(base)) - 1));
  os_lock_release(&palloc2_huge_lock);
}

uintptr_t palloc2_huge_next(uintptr_t address) {
  os_lock_acquire(&palloc2_huge_lock);
  size_t chunk = usage.count ? chunk_of(address) : HUGE_CHUNK_COUNT;
  while ((chunk = first_taken(chunk, HUGE_CHUNK_COUNT)) < HUGE_CHUNK_COUNT &&
         palloc2_huge_chunks[chunk].base < address)
    chunk++;
  uintptr_t base = chunk < HUGE_CHUNK_COUNT ? palloc2_huge_chunks[chunk].base : 0;
  os_lock_release(&palloc2_huge_lock);
  return base;
}

struct huge_usage palloc2_huge_usage(void) {
  os_lock_acquire(&palloc2_huge_lock);
  struct huge_usage result = usage;
  os_lock_release(&palloc2_huge_lock);
  return result;
}
