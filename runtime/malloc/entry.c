/* The C library's allocation functions, with glibc's behaviour at the edges.
 *
 * They share one file so that a static link takes all of them or none. The standard names are weak,
 * so a program may still define its own. */
#include "malloc/entry.h"

#include "leaks/leaks.h"
#include "malloc/statistics.h"
#include "objects/heap_objects.h"
#include "objects/libc_blocks.h"
#include "os/memory.h"
#include "os/options.h"
#include "os/text.h"
#include "palloc.h"
#include "report/trace.h"
#include "sweep/sweep.h"

#include <malloc.h>
#include <stdlib.h>

#define SAME_AS(function) __attribute__((alias(#function)))

/* A hot entry point starts a cache line, so that its speed does not depend on its neighbours. */
#define HOT __attribute__((aligned(64)))

void entry_start(void) {
  if (!IS_FIRST_TIME())
    return;
  start_heap_objects();
  if (options()->detect_leaks)
    leaks_check_at_exit();
  if (entry_start_checks)
    entry_start_checks();
}

/* A thread's first allocation gets here, so the options are read before any object exists. */
static NOINLINE void *allocate_slowly(size_t size, size_t alignment, bool zeroed, uintptr_t pc) {
  entry_start();
  return begin_heap_object(size, alignment, zeroed, FAMILY_UNKNOWN, pc);
}

static NOINLINE void *allocate(size_t size, uintptr_t pc) {
  return begin_small_object(size, FAMILY_UNKNOWN, pc)
             ?: allocate_slowly(size, HEAP_MIN_ALIGNMENT, false, pc);
}

static NOINLINE void *allocate_cleared(size_t size, uintptr_t pc) {
  TRACE_KEEP_FRAME_POINTER();
  void *p = allocate(size, pc);
  return p ? heap_clear(p, size) : NULL;
}

static NOINLINE void *resize(void *p, size_t size, uintptr_t pc) {
  TRACE_KEEP_FRAME_POINTER();
  entry_start();
  return resize_heap_object(p, size, &(struct release){FAMILY_UNKNOWN, 0, "realloc", pc});
}

static NOINLINE void release_slowly(void *p, const char *function, uintptr_t pc) {
  TRACE_KEEP_FRAME_POINTER();
  entry_start();
  end_heap_object(p, &(struct release){FAMILY_UNKNOWN, 0, function, pc});
}

static NOINLINE void release(void *p, const char *function, uintptr_t pc) {
  if (!end_small_object(p, &(struct release){.origin = FAMILY_UNKNOWN}) && p)
    release_slowly(p, function, pc);
}

static NOINLINE void *resize_to_nothing(void *p, uintptr_t pc) {
  TRACE_KEEP_FRAME_POINTER();
  if (!options()->allocator_frees_and_returns_null_on_realloc_zero)
    return resize(p, 1, pc);
  release(p, "realloc", pc);
  return NULL;
}

EXPORT HOT void *palloc_malloc(size_t size) {
  void *p = heap_alloc_fast(size);
  return likely(p != NULL) ? p : allocate(size, CALLER);
}

void *entry_malloc(size_t size) SAME_AS(palloc_malloc);

EXPORT HOT void palloc_free(void *p) {
  if (unlikely(!heap_free_fast(p)))
    release(p, "free", CALLER);
}

EXPORT void *palloc_calloc(size_t count, size_t size) {
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes))
    return refuse_product("calloc-overflow", count, size, CALLER);
  if (bytes > HEAP_MAX_EAGERLY_CLEARED || has_heap_hooks())
    return allocate_slowly(bytes, HEAP_MIN_ALIGNMENT, true, CALLER);
  void *p = heap_alloc_fast(bytes);
  return likely(p) ? heap_clear(p, bytes) : allocate_cleared(bytes, CALLER);
}

EXPORT void *palloc_realloc(void *p, size_t size) {
  if (!p)
    return heap_alloc_fast(size) ?: allocate(size, CALLER);
  return size ? resize(p, size, CALLER) : resize_to_nothing(p, CALLER);
}

static bool is_power_of_two(size_t value) { return value && (value & (value - 1)) == 0; }

/* An alignment that is not a power of two is rounded up to one. */
static void *allocate_aligned(size_t alignment, size_t size, uintptr_t pc) {
  if (alignment > SIZE_MAX / 2 + 1) {
    errno = EINVAL;
    return NULL;
  }
  void *p = alignment <= HEAP_MIN_ALIGNMENT ? heap_alloc_fast(size) : NULL;
  if (p)
    return p;
  size_t rounded = HEAP_MIN_ALIGNMENT;
  while (rounded < alignment)
    rounded *= 2;
  return allocate_slowly(size, rounded, false, pc);
}

EXPORT void *palloc_aligned_alloc(size_t alignment, size_t size) {
  if (!is_power_of_two(alignment))
    doubt_alignment("invalid-aligned-alloc-alignment", alignment, CALLER);
#if __GLIBC_PREREQ(2, 38) /* Before that, glibc's aligned_alloc was its memalign. */
  if (!is_power_of_two(alignment)) {
    errno = EINVAL;
    return NULL;
  }
#endif
  return allocate_aligned(alignment, size, CALLER);
}

EXPORT int palloc_posix_memalign(void **result, size_t alignment, size_t size) {
  if (!is_power_of_two(alignment) || alignment < sizeof(void *)) {
    doubt_alignment("invalid-posix-memalign-alignment", alignment, CALLER);
    return EINVAL;
  }
  void *p = allocate_aligned(alignment, size, CALLER);
  if (!p)
    return ENOMEM;
  *result = p;
  return 0;
}

static NOINLINE size_t usable_size_by_description(void *p, uintptr_t pc) {
  if (!p)
    return 0;
  struct heap_object object = heap_describe((uintptr_t)p);
  if (object.state == HEAP_OBJECT_NONE && is_libc_block(p))
    return libc_block_size(p);
  if (object.state == HEAP_OBJECT_LIVE && object.base == (uintptr_t)p)
    return object.size == HEAP_SIZE_UNKNOWN ? 0 : object.size;
  doubt_size_query("bad-malloc_usable_size", p, pc);
  return 0;
}

/* The requested size, so that a program which uses the answer stays within checked bounds. */
EXPORT size_t palloc_malloc_usable_size(void *p) {
#ifdef HEAP_HAS_FAST_QUERY
  size_t size;
  if (likely(heap_size_fast(p, &size)))
    return size;
#endif
  return usable_size_by_description(p, CALLER);
}

EXPORT int palloc_malloc_trim(size_t pad) {
  (void)pad;
  return heap_trim();
}

static void *default_memalign(size_t alignment, size_t size) {
  if (alignment && !is_power_of_two(alignment))
    doubt_alignment("invalid-allocation-alignment", alignment, CALLER);
  return allocate_aligned(alignment, size, CALLER);
}

static void *default_valloc(size_t size) { return allocate_aligned(os_page_size(), size, CALLER); }

static void *default_pvalloc(size_t size) {
  size_t page = os_page_size();
  return allocate_aligned(page, size > PTRDIFF_MAX ? size : align_up(size, page), CALLER);
}

/* It goes through the standard name, for a program that has replaced only that. */
static void *default_reallocarray(void *p, size_t count, size_t size) {
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes))
    return options()->as_asan ? refuse_product("reallocarray-overflow", count, size, CALLER)
                              : fail_with(ENOMEM);
  return realloc(p, bytes);
}

bool entry_is_default(const void *function) {
  return function == palloc_posix_memalign || function == default_memalign ||
         function == default_valloc || function == default_pvalloc ||
         function == default_reallocarray;
}

#ifndef PALLOC_GUEST /* which leaves the standard names to its host */

EXPORT_REPLACEABLE void *malloc(size_t size) SAME_AS(palloc_malloc);
EXPORT_REPLACEABLE void free(void *p) SAME_AS(palloc_free);
EXPORT_REPLACEABLE void *calloc(size_t count, size_t size) SAME_AS(palloc_calloc);
EXPORT_REPLACEABLE void *realloc(void *p, size_t size) SAME_AS(palloc_realloc);
EXPORT_REPLACEABLE void *aligned_alloc(size_t alignment, size_t size) SAME_AS(palloc_aligned_alloc);
EXPORT_REPLACEABLE int posix_memalign(void **result, size_t alignment, size_t size)
    SAME_AS(palloc_posix_memalign);
EXPORT_REPLACEABLE size_t malloc_usable_size(void *p) SAME_AS(palloc_malloc_usable_size);
EXPORT_REPLACEABLE int malloc_trim(size_t pad) SAME_AS(palloc_malloc_trim);

EXPORT_REPLACEABLE void *memalign(size_t alignment, size_t size) SAME_AS(default_memalign);
EXPORT_REPLACEABLE void *valloc(size_t size) SAME_AS(default_valloc);
EXPORT_REPLACEABLE void *pvalloc(size_t size) SAME_AS(default_pvalloc);
EXPORT_REPLACEABLE void *reallocarray(void *p, size_t count, size_t size)
    SAME_AS(default_reallocarray);

#endif

/* These three go through the standard name too. */

EXPORT_REPLACEABLE void cfree(void *p) { free(p); }

EXPORT_REPLACEABLE void free_sized(void *p, size_t size) {
  (void)size;
  free(p);
}

EXPORT_REPLACEABLE void free_aligned_sized(void *p, size_t alignment, size_t size) {
  (void)alignment;
  (void)size;
  free(p);
}

/* Here, so that a static link has it. */
__attribute__((constructor(101))) static void start(void) {
  if (option_or(options()->hold_freed, false)) {
#ifdef HEAP_CAN_HOLD
    sweep_start(false);
#else
    text_print("Palloc: PALLOC1 ignores hold_freed=1; quarantine_size_mb delays reuse there\n");
#endif
  }
  statistics_start();
}
