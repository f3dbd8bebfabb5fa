/* Takes and compares the digests of freed objects. */
#include "objects/digests.h"

#include "os/memory.h"
#include "os/options.h"
#include "palloc2/cells.h"
#include "palloc2/hold.h"
#include "report/ending.h"
#include "report/history.h"
#include "report/report.h"

#include <stdlib.h>
#include <string.h>

/* No smaller object holds a stack and its guard page. */
#define SMALLEST_GUARDED (16 * KIB)

#define SMALLEST_PAGE (4 * KIB)
#define EXIT_PATIENCE_MS 1000

size_t digest_limit;

/* Atomic: the check at exit is reading objects, so none may lose its pages. */
static bool is_reading_at_exit;

typedef uint64_t __attribute__((may_alias)) any_word;

/* An object up to this size is covered whole, whatever the limit, and needs no call. */
#define SMALL_OBJECT 128

/* In the digest of a larger object: the kernel could change it, by clearing a page. */
#define MAY_BE_CLEARED 1U

/* Never 0. */
static ALWAYS_INLINE uint32_t digest_words(uint64_t hash, uintptr_t from, uintptr_t to) {
  for (; from < to; from += sizeof(any_word))
    hash = (hash + *(const any_word *)from) * GOLDEN_RATIO;
  return (uint32_t)(hash ^ hash >> 32) ?: 1;
}

/* Two running sums, of which the second depends on the order. */
static uint32_t digest_of(uintptr_t base, size_t size) {
  typedef uint64_t pair __attribute__((vector_size(16), aligned(8), may_alias));
  if (size <= SMALL_OBJECT)
    return digest_words(0, base, base + size);
  uintptr_t end = base + smaller(size, digest_limit);
  pair sum = {0}, weighted = {0};
  for (; base + 2 * sizeof(pair) <= end; base += 2 * sizeof(pair)) {
    weighted += sum += *(const pair *)base;
    weighted += sum += *((const pair *)base + 1);
  }
  uint64_t hash = (sum[0] * GOLDEN_RATIO + sum[1]) * GOLDEN_RATIO;
  hash = ((hash + weighted[0]) * GOLDEN_RATIO + weighted[1]) * GOLDEN_RATIO;
  return (digest_words(hash, base, end) | 2 * MAY_BE_CLEARED) & ~MAY_BE_CLEARED;
}

/* A program may free an object whose pages it has protected. */
static NOINLINE bool is_readable(uintptr_t base, size_t size) {
  if (size < SMALLEST_GUARDED && base % SMALLEST_PAGE)
    return true;
  uintptr_t end = base + smaller(size, digest_limit);
  for (uintptr_t page = align_up(base, SMALLEST_PAGE); page < end; page += SMALLEST_PAGE)
    if (!os_is_readable(page))
      return false;
  return true;
}

static inline bool can_read(uintptr_t base, size_t size) {
  return likely(size < SMALLEST_PAGE) || is_readable(base, size);
}

static bool is_blank(uintptr_t start, size_t size) {
  const char *bytes = (const char *)start;
  return !*bytes && memcmp(bytes, bytes + 1, size - 1) == 0;
}

/* After MADV_FREE or MADV_WIPEONFORK, the kernel may clear a whole page of the object whenever it
 * likes. This is where the digest's part of those pages ends. */
static uintptr_t end_in_pages(uintptr_t base, size_t size) {
  return smaller(base + digest_limit, align_down(base + size, SMALLEST_PAGE));
}

static bool has_page_to_clear(uintptr_t base, size_t size) {
  uintptr_t start = align_up(base, SMALLEST_PAGE), end = end_in_pages(base, size);
  return start < end && !is_blank(start, end - start);
}

static bool has_cleared_page(uintptr_t base, size_t size) {
  uintptr_t end = end_in_pages(base, size);
  for (uintptr_t page = align_up(base, SMALLEST_PAGE); page < end; page += SMALLEST_PAGE)
    if (is_blank(page, SMALLEST_PAGE))
      return true;
  return false;
}

static NOINLINE void record_any(uintptr_t base, size_t size) {
  uint32_t *cell =
      base < HUGE_START && can_read(base, size) ? make_cell(CELL_DIGEST, key_of_slot(base)) : NULL;
  if (!cell)
    return;
  uint32_t flag = has_page_to_clear(base, size) ? MAY_BE_CLEARED : 0; /* before the kernel does */
  store_relaxed(*cell, digest_of(base, size) | flag);
}

/* Without holding, nothing would compare the digest, or clear it before the slot's next use. */
void digest_record(uintptr_t base, size_t size) {
  if (!load_relaxed(palloc2_holding))
    return;
  uint32_t *cell = find_cell(CELL_DIGEST, key_of_slot(base));
  if (likely(cell && size <= SMALL_OBJECT))
    store_relaxed(*cell, digest_words(0, base, base + size));
  else
    record_any(base, size);
}

void digest_take_if_outgrown(const void *p, size_t size, size_t new_size) {
  if (digest_limit && new_size > palloc2_zone_table[zone_of((uintptr_t)p)].slot_size)
    digest_record((uintptr_t)p, size);
}

void digest_drop(uintptr_t base) {
  uint32_t *cell = digest_limit ? find_cell(CELL_DIGEST, key_of_slot(base)) : NULL;
  if (cell)
    store_relaxed(*cell, 0);
}

/* More than the slot holds, unless its trailer says that it is freed. */
static inline size_t freed_size(uintptr_t base, size_t slot_size) {
  return load_relaxed(*trailer_of(base, slot_size)) - 1;
}

static NOINLINE bool has_any_changed(uintptr_t base, size_t size, uint32_t digest) {
  return can_read(base, size) && digest_of(base, size) != (digest & ~MAY_BE_CLEARED) &&
         !(digest & MAY_BE_CLEARED && has_cleared_page(base, size));
}

static ALWAYS_INLINE bool has_changed(uintptr_t base, size_t slot_size, uint32_t digest) {
  size_t size = freed_size(base, slot_size);
  if (unlikely(size > slot_size - PALLOC_TRAILER_SIZE))
    return false;
  return unlikely(likely(size <= SMALL_OBJECT) ? digest_words(0, base, base + size) != digest
                                               : has_any_changed(base, size, digest));
}

/* The store's place is not known, so bugs are told apart by that of the free. 0 if there is none.
 */
static uintptr_t place_of_free(uintptr_t base) {
  uintptr_t pcs[MAX_RECORDED_FRAMES];
  const struct history_stack *stack = history_find(base).freed.stack;
  return stack && history_stack_frames(stack, pcs) ? pcs[0] : 0;
}

static COLD void report_change(uintptr_t base, size_t size, const char *action) {
  report_misuse_of(&(struct report_misuse){
      .kind = "heap-use-after-free",
      .address = base,
      .pc = place_of_free(base) ?: CALLER,
      .action = action,
      .hint = "Code without checks has changed it since it was freed. To find that code, rebuild "
              "it with Palloc; to let this pass, set detect_write_after_free=0",
      .object = &(struct report_object){
          .region = REGION_HEAP, .base = base, .size = size, .freed = true}});
}

/* The cells of a superpage are in a row. NULL if it has none. */
static uint32_t *cells_of(const struct superpage *superpage) {
  return find_cell(CELL_DIGEST, key_of_slot(superpage->base));
}

static void wait_for_exit_check(void) {
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
  if (likely(!load_relaxed(is_reading_at_exit)))
    return;
  /* In a forked child, that check never ends. */
  uint64_t start = os_now_ms();
  for (unsigned round = 0; load_acquire(is_reading_at_exit); os_wait_politely(&round))
    if (os_now_ms() - start > EXIT_PATIENCE_MS)
      store_relaxed(is_reading_at_exit, false);
}

static void compare_and_drop(struct superpage *superpage, const uint64_t *bits) {
  const struct zone *zone = zone_of_superpage(superpage);
  uint32_t *cells = cells_of(superpage);
  size_t first = superpage->base, slot_size = zone->slot_size;
  for (unsigned word = 0; cells && word < words_in_bitmap(zone); word++) {
    for (uint64_t left = bits ? bits[word] : full_word(zone); left; left &= left - 1) {
      size_t position = word * WORD_BITS + __builtin_ctzll(left);
      uintptr_t base = first + position * slot_size;
      uint32_t digest = load_relaxed(cells[position]);
      store_relaxed(cells[position], 0);
      if (digest && has_changed(base, slot_size, digest))
        report_change(base, freed_size(base, slot_size),
                      "earlier WRITE, found as the object was released");
    }
  }
  wait_for_exit_check();
}

/* Only a slot that is alone in its superpage still has its trailer. */
static void take_afresh(struct superpage *superpage) {
  size_t slot_size = zone_of_superpage(superpage)->slot_size;
  size_t size = freed_size(superpage->base, slot_size);
  if (!zone_of_superpage(superpage)->slot_mask && size <= slot_size - PALLOC_TRAILER_SIZE)
    digest_record(superpage->base, size);
}

void digests_start(void) {
  static const struct palloc2_inspector inspector = {compare_and_drop, take_afresh};
  if (!options()->detect_write_after_free || !options()->record_stacks || !options()->poison_heap)
    return;
  store_release(palloc2_inspector, &inspector);
  digest_limit = options()->max_free_check_size;
}

static void set_reading(bool is_reading) {
  __atomic_store_n(&is_reading_at_exit, is_reading, __ATOMIC_SEQ_CST);
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
}

/* Other threads run on. A slot loses its digest before it is released, which then waits for us. */
static void compare_superpage(const struct superpage *superpage) {
  const struct zone *zone = zone_of_superpage(superpage);
  uint32_t *cells = cells_of(superpage);
  for (size_t position = 0; cells && position <= zone->slot_mask; position++) {
    uintptr_t base = superpage->base + position * zone->slot_size;
    uint32_t digest = load_acquire(cells[position]);
    if (!digest || !has_changed(base, zone->slot_size, digest) ||
        !__atomic_compare_exchange_n(&cells[position], &digest, 0, false, __ATOMIC_ACQ_REL,
                                     __ATOMIC_ACQUIRE))
      continue;
    size_t size = freed_size(base, zone->slot_size);
    set_reading(false);
    report_change(base, size, "earlier WRITE, found at exit");
    set_reading(true);
  }
}

static void compare_all(int status, void *unused) {
  (void)status;
  (void)unused;
  if (ending_has_begun())
    return;
  for (const struct zone *zone = palloc2_zones; zone < palloc2_zones + CLASS_COUNT; zone++) {
    size_t count = load_acquire(zone->superpage_count);
    for (size_t i = 0; i < count; i++) {
      set_reading(true);
      compare_superpage(nth_superpage(zone, i));
      set_reading(false);
    }
  }
}

/* A handler that is added now runs after the destructors of all modules, and before the leak
 * check, whose handler has just been added. */
__attribute__((destructor(101))) static void compare_at_exit(void) {
  if (digest_limit)
    on_exit(compare_all, NULL);
}
