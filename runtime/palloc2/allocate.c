/* heap_alloc: every allocation that the fast path declines. */
#include "os/sandbox.h"
#include "os/text.h"
#include "palloc2/bins.h"
#include "palloc2/hold.h"
#include "palloc2/huge.h"
#include "palloc2/inspect.h"
#include "palloc2/pool.h"
#include "palloc2/prefault.h"
#include "palloc2/threads.h"

#include <string.h>
#include <sys/resource.h>

/* calloc purges a reused slot of this size, where it would clear a smaller one. */
#define MIN_PURGED_CALLOC (4 * MIB)

/* Large classes have few objects each, so their counts swing widely. If each kept its own peak,
 * together they would hold far more than is ever live. */
#define MIN_BORROWING_SIZE KIB
#define MAX_BORROWING_FACTOR 2

struct request {
  size_t size, alignment;
  bool zeroed;
};

struct grant {
  uintptr_t base;
  bool untouched; /* its whole pages are new, or have been purged */
};

static inline enum os_map_result take_from(struct thread_heap *heap, unsigned size_class,
                                           enum reach reach, const struct request *request,
                                           struct grant *grant) {
  struct bin *bin = &heap->bins[size_class];
  if (bin->top == bin->bottom) {
    enum os_map_result status = palloc2_refill(heap, size_class, reach);
    if (status != OS_MAPPED)
      return status;
  }
  grant->base = *--bin->top;
  uint64_t *trailer = (uint64_t *)(grant->base + bin->trailer_offset);
  uintptr_t end = grant->base + request->size;
  /* An exchange faults a new page in once, where a load and a store would do it twice. */
  if (request->size >= TABLE_SIZE_LIMIT)
    grant->untouched = exchange_relaxed(*trailer, end) == 0;
  else
    store_relaxed(*trailer, end);
  return OS_MAPPED;
}

static bool may_have_resident_slot(const struct thread_heap *heap, unsigned size_class) {
  return uses_class(heap, size_class) || palloc2_pool_has_dirty(size_class);
}

/* A free slot that is up to about twice too large costs less than new pages do. */
static bool borrow(struct thread_heap *heap, unsigned size_class, const struct request *request,
                   struct grant *grant) {
  size_t largest = (size_t)palloc2_slot_sizes[size_class] * MAX_BORROWING_FACTOR;
  for (; size_class < CLASS_COUNT && palloc2_slot_sizes[size_class] <= largest;
       size_class = palloc2_larger_class[size_class])
    if (may_have_resident_slot(heap, size_class) &&
        take_from(heap, size_class, REACH_RESIDENT, request, grant) == OS_MAPPED)
      return true;
  return false;
}

/* A class whose zone cannot grow spills into the next. When memory is short, so does any class
 * that has no free slot. */
static enum os_map_result place(struct thread_heap *heap, const struct request *request,
                                enum reach reach, struct grant *grant) {
  unsigned size_class =
      request->size <= MAX_SLOT_OBJECT ? class_of_size(request->size) : CLASS_COUNT;
  if (size_class < CLASS_COUNT && request->size >= MIN_BORROWING_SIZE &&
      request->alignment == HEAP_MIN_ALIGNMENT && borrow(heap, size_class, request, grant))
    return OS_MAPPED;
  for (unsigned next = size_class; next < CLASS_COUNT; next = palloc2_larger_class[next]) {
    size_t slot_size = palloc2_slot_sizes[next];
    if (slot_size & (request->alignment - 1) || slot_capacity(slot_size) < request->size ||
        (next != size_class && !uses_class(heap, next) && palloc2_pool_is_exhausted(next)))
      continue;
    enum os_map_result status = take_from(heap, next, reach, request, grant);
    if (status == OS_MAPPED && next != size_class && request->alignment == HEAP_MIN_ALIGNMENT &&
        palloc2_pool_is_exhausted(size_class))
      heap->bins[size_class].spill = &heap->bins[next];
    if (status == OS_MAPPED || (status == OS_NO_MEMORY && reach == REACH_ANY))
      return status;
  }
  if (reach != REACH_ANY)
    return OS_NO_MEMORY;
  palloc2_tidy(heap);
  grant->untouched = true;
  return palloc2_huge_alloc(request->size, request->alignment, !request->zeroed, &grant->base);
}

/* A kernel with too few address bits answers as if it were out of memory. */
static bool window_is_out_of_reach(void) {
  size_t page = os_page_size();
  void *anywhere = os_map(page);
  if (!anywhere)
    return false;
  os_unmap(anywhere, page);
  void *in_window = (void *)(HUGE_START - page);
  if (os_map_at(in_window, page) != OS_MAPPED)
    return true;
  os_unmap(in_window, page);
  return false;
}

static void stop_if_unusable(void) {
  if (!palloc2_pool_usage().owned_bytes && !palloc2_huge_usage().count && window_is_out_of_reach())
    text_fatal("cannot map the heap at %p-%p: the range is in use or beyond this system's address "
               "space; use libpalloc1 here",
               (void *)HEAP_START, (void *)HEAP_END);
}

static void give_back_address_space(void) {
  struct rlimit limits = {0, 0}; /* Another process may have set them. */
  if (os_optional_syscall(SYS_getrlimit, RLIMIT_AS, &limits) == 0)
    palloc2_pool_fit_to(limits.rlim_cur);
  /* In a fork handler, a freeze would wait for threads that wait for us. */
  if (os_lock_is_held_by_caller(&palloc2_pool_lock)) {
    palloc2_pool_unmap(false);
    return;
  }
  heap_freeze();
  heap_trim();
  palloc2_pool_unmap(true);
  heap_thaw();
}

static COLD bool place_in_shortage(const struct request *request, struct grant *grant) {
  give_back_address_space();
  struct stay stay = enter_heap(true);
  enum os_map_result status = place(stay.heap, request, REACH_ANY, grant);
  if (status != OS_MAPPED) {
    grant->untouched = false;
    status = place(stay.heap, request, REACH_MAPPED, grant);
  }
  leave_heap(stay);
  if (status != OS_MAPPED)
    stop_if_unusable();
  return status == OS_MAPPED;
}

static void clear(struct grant grant, size_t size) {
  uintptr_t end = grant.base + size;
  uintptr_t pages = align_up(grant.base, os_page_size());
  uintptr_t pages_end = align_down(end, os_page_size());
  bool is_zero = grant.untouched && palloc2_pool_purges_to_zero();
  if (pages < pages_end &&
      (is_zero || (size >= MIN_PURGED_CALLOC && os_purge((void *)pages, pages_end - pages)))) {
    memset((void *)grant.base, 0, pages - grant.base);
    memset((void *)pages_end, 0, end - pages_end);
  } else {
    memset((void *)grant.base, 0, size);
  }
}

static struct stay enter_shared_heap(void) {
  palloc2_attach(true);
  os_lock_acquire(&palloc2_shared_heap.lock);
  return (struct stay){&palloc2_shared_heap, true};
}

static ALWAYS_INLINE void *allocate(size_t size, size_t alignment, bool zeroed, bool apart) {
  if (unlikely(size > MAX_HUGE_OBJECT || alignment > MAX_HUGE_OBJECT))
    return NULL;
  TELL_HOLDER(will_allocate);
  struct request request = {size, alignment, zeroed};
  struct grant grant = {0, false};
  struct stay stay = apart ? enter_shared_heap() : enter_heap(true);
  /* Most calls only need a refill. */
  enum os_map_result status = OS_NO_MEMORY;
  if (size < MIN_BORROWING_SIZE && alignment == HEAP_MIN_ALIGNMENT)
    status = take_from(stay.heap, class_of_size(size), REACH_RESIDENT, &request, &grant);
  if (status != OS_MAPPED)
    status = place(stay.heap, &request, REACH_ANY, &grant);
  leave_heap(stay);
  if (unlikely(status != OS_MAPPED)) {
    grant.untouched = false;
    if (!place_in_shortage(&request, &grant) &&
        !(palloc2_holder_gives_up(size) && place_in_shortage(&request, &grant)))
      return NULL;
  }
  if (room_table() && grant.base < HUGE_START)
    paint_head(room_table(), grant.base, size);
  if (zeroed && grant.base < HUGE_START)
    clear(grant, size);
  else if (!zeroed && grant.untouched)
    palloc2_prefault_object(grant.base, size);
  return (void *)grant.base;
}

void *heap_alloc(size_t size, size_t alignment, bool zeroed) {
  return allocate(size, alignment, zeroed, false);
}

void *palloc2_alloc_apart(size_t size, size_t alignment, bool zeroed) {
  return allocate(size, alignment, zeroed, true);
}
