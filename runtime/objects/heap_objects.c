/* The life of heap objects: tags, recorded stacks, hooks and the quarantine. */
#include "objects/heap_objects.h"

#include "objects/digests.h"
#include "objects/fill.h"
#include "objects/libc_blocks.h"
#include "objects/quarantine.h"
#include "objects/sampling.h"
#include "os/memory.h"
#include "os/options.h"
#include "os/text.h"
#include "report/history.h"
#include "report/report.h"

#include <string.h>
#include <unistd.h>

#ifndef HEAP_HAS_FAST_QUERY
#define heap_find_live heap_describe
#endif

#ifndef HEAP_HAS_SLOTS /* Such a heap has no tags. */
#define palloc2_set_tag(p, bin, origin) ((void)(origin))
#define check_tag(p, size, release) ((void)0)
#endif

#ifdef HEAP_CAN_HOLD
#include "sweep/site_quarantine.h"
#else
#define site_quarantine_offer(p, event) ((void)0)
#endif

#ifndef HEAP_HAS_POOLS
#define heap_is_in_pool(p) false
#endif

enum { ACTION_CAPACITY = 96 };

/* AddressSanitizer takes a larger size for a mistake. */
static const uint64_t largest_sane_size = UINT64_C(1) << 40;

unsigned heap_duties;
bool heap_is_over_limit;
static struct quarantine quarantine;
static struct fill new_fill, freed_fill; /* set before their duties are added */

static unsigned current_duties(void) { return load_relaxed(heap_duties); }

void add_heap_duties(unsigned duties) {
  if (duties && !__atomic_fetch_or(&heap_duties, duties, __ATOMIC_RELEASE))
    heap_close_fast_paths();
}

void start_heap_objects(void) {
  new_fill = fill_with(options()->malloc_fill_byte, options()->max_malloc_fill_size);
  freed_fill = fill_with(options()->free_fill_byte, options()->max_free_fill_size);
  add_heap_duties((options()->record_stacks ? DUTY_HISTORY : 0) |
                  (new_fill.limit ? DUTY_FILL_NEW : 0) | (freed_fill.limit ? DUTY_FILL_FREED : 0) |
                  (hooks_are_linked_in() ? DUTY_HOOKS : 0));
  digests_start();
  sampling_start();
  if (options()->quarantine_size_mb) {
    quarantine_start(&quarantine, (uint64_t)options()->quarantine_size_mb * MIB, heap_recycle);
    add_heap_duties(DUTY_QUARANTINE);
  }
}

int add_heap_hooks(malloc_hook on_malloc, free_hook on_free) {
  int pairs = hooks_add(on_malloc, on_free);
  add_heap_duties(DUTY_HOOKS);
  return pairs;
}

void drain_heap_quarantine(void) { quarantine_drain(&quarantine); }

static inline bool size_is_allowed(size_t size) {
  if (size <= MIB)
    return true;
  uint64_t limit = (uint64_t)options()->max_allocation_size_mb * MIB;
  return size <= PTRDIFF_MAX && (!limit || size <= limit);
}

/* `format` takes up to two sizes. */
static void report_request(const char *kind, const char *format, size_t first, size_t second,
                           uintptr_t pc) {
  char buffer[ACTION_CAPACITY];
  struct text action = text_in(buffer, sizeof buffer);
  text_append(&action, format, first, second);
  report_bad_call(kind, action.data, 0, pc);
}

static COLD void *refuse(size_t size, uintptr_t pc) {
  bool is_absurd = !size_is_allowed(size) || (options()->as_asan && size > largest_sane_size);
  if (!options()->allocator_may_return_null) {
    report_request(is_absurd                          ? "allocation-size-too-big"
                   : load_relaxed(heap_is_over_limit) ? "rss-limit-exceeded"
                                                      : "out-of-memory",
                   "failed allocation of %zu bytes", size, 0, pc);
  } else if (is_absurd && options()->as_asan && IS_FIRST_TIME()) {
    text_print("==%d==WARNING: AddressSanitizer failed to allocate 0x%zx bytes\n"
               "Palloc lets the program go on. To make this an error, set "
               "allocator_may_return_null=0\n",
               (int)getpid(), size);
  }
  return fail_with(ENOMEM);
}

static bool reports_bad_arguments(void) {
  return options()->as_asan && !options()->allocator_may_return_null;
}

void *refuse_product(const char *kind, size_t count, size_t size, uintptr_t pc) {
  if (!reports_bad_arguments())
    return refuse(SIZE_MAX, pc);
  report_request(kind, "failed allocation of %zu times %zu bytes", count, size, pc);
  return fail_with(ENOMEM);
}

void doubt_alignment(const char *kind, size_t alignment, uintptr_t pc) {
  if (reports_bad_arguments())
    report_request(kind, "allocation with the invalid alignment %zu", alignment, 0, pc);
}

void doubt_size_query(const char *kind, const void *p, uintptr_t pc) {
  if (options()->check_malloc_usable_size)
    report_bad_call(kind, "SIZE QUERY of a pointer that is not the start of a live heap object",
                    (uintptr_t)p, pc);
}

static ALWAYS_INLINE uint32_t event_at(unsigned duties, uintptr_t pc) {
  return duties & DUTY_HISTORY ? history_event_here(pc) : 0;
}

static uint8_t known_origin(uint8_t origin, unsigned duties) {
  return !origin && duties & DUTY_ALL_ORIGINS ? FAMILY_MALLOC : origin;
}

static void *welcome(void *p, size_t size, uint8_t origin, unsigned duties, uint32_t event) {
  if (duties & DUTY_TAGS)
    palloc2_set_tag(p, NULL, known_origin(origin, duties));
  if (duties & DUTY_HISTORY)
    history_record_allocated((uintptr_t)p, size, event);
  if (duties & DUTY_HOOKS)
    hooks_run_on_malloc(p, size);
  return p;
}

#ifdef HEAP_HAS_SLOTS
void *welcome_slot(void *p, size_t size, uint8_t origin, struct bin *bin, uintptr_t pc) {
  unsigned duties = current_duties();
  if (duties & DUTY_TAGS)
    set_tag(p, bin, known_origin(origin, duties));
  if (duties & DUTY_FILL_NEW)
    fill_whole_object(&new_fill, p, size);
  uint32_t event = event_at(duties, pc);
  struct history_cell *cell = find_history_cell((uintptr_t)p);
  if (unlikely(!cell || duties & DUTY_HOOKS))
    return welcome(p, size, origin, duties & ~DUTY_TAGS, event);
  *cell = (struct history_cell){event, 0};
  return p;
}

static void check_tag(const void *p, size_t size, const struct release *release) {
  struct release known = *release;
  known.origin = known_origin(release->origin, current_duties());
  if (known.origin)
    check_release(&known, (uintptr_t)p, size, palloc2_get_tag((uintptr_t)p));
}
#endif

/* With a `pc` of 0 it is not sampled. */
static void *allocate(size_t size, size_t alignment, bool zeroed, uintptr_t pc) {
  if (!size_is_allowed(size) || load_relaxed(heap_is_over_limit))
    return NULL;
  void *p = is_sampling() && pc ? sampling_alloc(size, alignment, zeroed, pc)
                                : heap_alloc(size, alignment, zeroed);
  return p || !quarantine_drain(&quarantine) ? p : heap_alloc(size, alignment, zeroed);
}

void *begin_heap_object(size_t size, size_t alignment, bool zeroed, uint8_t origin, uintptr_t pc) {
  void *p = allocate(size, alignment, zeroed, pc);
  if (!p)
    return refuse(size, pc);
  unsigned duties = current_duties();
  if (duties & DUTY_FILL_NEW && !zeroed)
    fill_object(&new_fill, p, 0, size);
  return duties ? welcome(p, size, origin, duties, event_at(duties, pc)) : p;
}

/* HEAP_SIZE_UNKNOWN unless a live object starts at p. The heap then says what is wrong with it. */
static size_t size_of_live(const void *p) {
  struct heap_object object = heap_find_live((uintptr_t)p);
  return object.state == HEAP_OBJECT_LIVE && object.base == (uintptr_t)p ? object.size
                                                                         : HEAP_SIZE_UNKNOWN;
}

/* The record is written first, while no other thread can be given this address. */
static enum heap_status dismiss(void *p, size_t size, unsigned duties, uint32_t event,
                                const struct release *release) {
  if (duties & DUTY_HOOKS && !hooks_run_on_free(p)) {
    if (duties & DUTY_TAGS) /* Whoever has kept it may free it in any way. */
      palloc2_set_tag(p, NULL, FAMILY_UNKNOWN);
    return HEAP_OK;
  }
  if (release) { /* unless its tag has been checked */
    check_tag(p, size, release);
  }
  if (duties & DUTY_HISTORY) {
    history_record_freed((uintptr_t)p, event);
    site_quarantine_offer(p, event);
  }
  if (duties & DUTY_FILL_FREED)
    fill_object(&freed_fill, p, 0, size);
  digest_take(p, size);
  if (!(duties & DUTY_QUARANTINE))
    return heap_free(p);
  enum heap_status status = heap_retire(p);
  if (status == HEAP_OK)
    quarantine_add(&quarantine, p, larger(size, HEAP_MIN_ALIGNMENT));
  return status;
}

static void report_misuse(void *p, enum heap_status status, const struct release *release) {
  report_bad_release(release->function, (uintptr_t)p, status, heap_describe((uintptr_t)p),
                     release->pc);
}

static NOINLINE void end_any_object(void *p, const struct release *release, uint32_t event) {
  unsigned duties = current_duties();
  size_t size = duties ? size_of_live(p) : HEAP_SIZE_UNKNOWN;
  enum heap_status status =
      size == HEAP_SIZE_UNKNOWN ? heap_free(p) : dismiss(p, size, duties, event, release);
  if (status == HEAP_FOREIGN && is_libc_block(p))
    libc_block_free(p);
  else if (status != HEAP_OK)
    report_misuse(p, status, release);
}

void end_heap_object(void *p, const struct release *release) {
  uint32_t event = event_at(current_duties(), release->pc);
#ifdef HEAP_HAS_SLOTS
  struct live_slot slot;
  struct history_cell *cell;
  if (current_duties() < DUTY_HOOKS && (cell = find_history_cell((uintptr_t)p)) &&
      find_slot_to_release(p, release, &slot)) {
    cell->freed = event;
    site_quarantine_offer(p, event);
    digest_take(p, slot.size);
    hold_or_keep_slot(&slot);
    return;
  }
#endif
  end_any_object(p, release, event);
}

/* A realloc that must not hand the old object back to the heap. */
static void *copy(void *p, size_t old_size, size_t size) {
  void *fresh = allocate(size, HEAP_MIN_ALIGNMENT, false, 0);
  if (fresh) {
    memcpy(fresh, p, heap_bytes_to_copy(p, old_size, size));
    heap_announce_move(p, old_size, fresh);
  }
  return fresh;
}

/* A free hook may overwrite its object, so the contents have to be elsewhere by then. Where the
 * object need not move, hooks still see a free and an allocation. */
static enum heap_status resize_live(void *p, size_t old_size, size_t size, void **result,
                                    const struct release *release) {
  unsigned duties = current_duties();
  check_tag(p, old_size, release);
  uint32_t event = event_at(duties, release->pc);
  bool must_move = (duties & (DUTY_QUARANTINE | DUTY_FILL_FREED) ||
                    (duties & DUTY_HOOKS && hooks_are_likely())) &&
                   !heap_is_in_pool(p);
  if (must_move || (duties & DUTY_HOOKS && !hooks_run_on_free(p))) {
    if (!(*result = copy(p, old_size, size)))
      return HEAP_NO_MEMORY;
    fill_object(&new_fill, *result, old_size, size);
    welcome(*result, size, release->origin, duties, event);
    return must_move ? dismiss(p, old_size, duties, event, NULL) : HEAP_OK;
  }
  if (duties & DUTY_HISTORY)
    history_record_freed((uintptr_t)p, event);
  digest_take_if_outgrown(p, old_size, size);
  enum heap_status status = heap_realloc(p, size, result);
  if (status == HEAP_OK) {
    if (*result != p && duties & DUTY_HISTORY)
      site_quarantine_offer(p, event);
    fill_object(&new_fill, *result, old_size, size);
    welcome(*result, size, release->origin, duties, event);
  } else {
    digest_drop((uintptr_t)p);
    history_record_freed((uintptr_t)p, 0);
    hooks_run_on_malloc(p, old_size);
  }
  return status;
}

void *resize_heap_object(void *p, size_t size, const struct release *release) {
  void *result;
  /* The heap refuses SIZE_MAX, but not before it has looked at the pointer. */
  size_t wanted =
      size <= MIB || (size_is_allowed(size) && !load_relaxed(heap_is_over_limit)) ? size : SIZE_MAX;
  size_t old_size = current_duties() ? size_of_live(p) : HEAP_SIZE_UNKNOWN;
  enum heap_status status = old_size == HEAP_SIZE_UNKNOWN
                                ? heap_realloc(p, wanted, &result)
                                : resize_live(p, old_size, wanted, &result, release);
  if (status == HEAP_OK) {
    if (is_sampling())
      sampling_resized(p, result, size, release->pc);
    return result;
  }
  if (status == HEAP_FOREIGN && is_libc_block(p))
    return libc_block_realloc(p, size);
  if (status == HEAP_NO_MEMORY)
    return refuse(size, release->pc);
  report_misuse(p, status, release);
  return fail_with(ENOMEM);
}
