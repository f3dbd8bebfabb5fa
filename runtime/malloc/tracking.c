/* Allocation and freeing with hooks, recorded stacks and the quarantine. */
#include "malloc/tracking.h"

#include "fast_path.h"
#include "leaks/leaks.h"
#include "malloc/tracking_quarantine.h"
#include "os/options.h"
#include "os/thread.h"
#include "report/compiler_rt.h"
#include "report/history.h"

#include <errno.h>
#include <string.h>

#ifndef HEAP_HAS_TRACKED_PATHS
/* Once they are closed, these decline. */
#define heap_alloc_tracked heap_alloc_fast
#define heap_free_tracked heap_free_fast
#endif

#ifndef HEAP_HAS_FAST_QUERY
#define heap_find_live heap_describe
#endif

enum { MAX_HOOK_PAIRS = 5 };

/* A program may define any of these, as <sanitizer/allocator_interface.h> describes. */
#define PROGRAM_HOOK __attribute__((weak, visibility("default")))
PROGRAM_HOOK void __sanitizer_malloc_hook(const volatile void *p, size_t size);
PROGRAM_HOOK void __sanitizer_free_hook(const volatile void *p);
PROGRAM_HOOK int __sanitizer_ignore_free_hook(const volatile void *p);

enum tracking_mode tracking_mode;

/* A thread claims a pair by swapping in on_malloc, and completes it with on_free. */
static struct {
  tracking_malloc_hook on_malloc;
  tracking_free_hook on_free;
} hooks[MAX_HOOK_PAIRS];

static bool has_hooks;               /* relaxed atomic */
static OS_THREAD_LOCAL bool in_hook; /* What a hook itself allocates runs no hooks. */

static bool any_hooks(void) { return __atomic_load_n(&has_hooks, __ATOMIC_RELAXED); }

static void turn_on(void) {
  __atomic_store_n(&tracking_mode, TRACKING_ON, __ATOMIC_RELAXED);
  heap_close_fast_paths();
}

static __attribute__((cold, noinline)) void read_options(void) {
  static bool started; /* relaxed atomic */
  const struct options *chosen = options();
  /* compiler-rt does not tell us when it is given a hook, so with it we always track. */
  if (compiler_rt_run_malloc_hooks || __sanitizer_malloc_hook || __sanitizer_free_hook ||
      __sanitizer_ignore_free_hook)
    __atomic_store_n(&has_hooks, true, __ATOMIC_RELAXED);
  if (chosen->record_stacks || chosen->quarantine_size_mb || any_hooks()) {
    turn_on();
  } else {
    enum tracking_mode expected = TRACKING_UNDECIDED;
    __atomic_compare_exchange_n(&tracking_mode, &expected, TRACKING_OFF, false, __ATOMIC_RELAXED,
                                __ATOMIC_RELAXED);
  }
  if (__atomic_exchange_n(&started, true, __ATOMIC_RELAXED))
    return;
  if (chosen->quarantine_size_mb)
    quarantine_start();
  if (chosen->detect_leaks)
    leaks_check_at_exit();
}

static void decide(void) {
  if (__atomic_load_n(&tracking_mode, __ATOMIC_RELAXED) == TRACKING_UNDECIDED)
    read_options();
}

int tracking_add_hooks(tracking_malloc_hook on_malloc, tracking_free_hook on_free) {
  decide();
  for (int i = 0; i < MAX_HOOK_PAIRS; i++) {
    tracking_malloc_hook none = NULL;
    if (__atomic_compare_exchange_n(&hooks[i].on_malloc, &none, on_malloc, false, __ATOMIC_RELEASE,
                                    __ATOMIC_RELAXED)) {
      __atomic_store_n(&hooks[i].on_free, on_free, __ATOMIC_RELEASE);
      __atomic_store_n(&has_hooks, true, __ATOMIC_RELAXED);
      turn_on();
      return i + 1;
    }
  }
  return 0;
}

static __attribute__((noinline)) void run_malloc_hooks(void *p, size_t size) {
  if (in_hook)
    return;
  int saved_errno = errno;
  in_hook = true;
  if (compiler_rt_run_malloc_hooks)
    compiler_rt_run_malloc_hooks(p, size);
  else if (__sanitizer_malloc_hook)
    __sanitizer_malloc_hook(p, size);
  for (int i = 0; i < MAX_HOOK_PAIRS; i++) {
    tracking_malloc_hook hook = __atomic_load_n(&hooks[i].on_malloc, __ATOMIC_ACQUIRE);
    if (hook)
      hook(p, size);
  }
  in_hook = false;
  errno = saved_errno;
}

/* False if the program wants this free ignored. */
static __attribute__((noinline)) bool run_free_hooks(void *p) {
  if (in_hook)
    return true;
  int saved_errno = errno;
  in_hook = true;
  bool ignored;
  if (compiler_rt_run_free_hooks) {
    ignored = compiler_rt_run_free_hooks(p) && __sanitizer_ignore_free_hook;
  } else {
    ignored = __sanitizer_ignore_free_hook && __sanitizer_ignore_free_hook(p);
    if (!ignored && __sanitizer_free_hook)
      __sanitizer_free_hook(p);
  }
  for (int i = 0; i < MAX_HOOK_PAIRS && !ignored; i++) {
    tracking_free_hook hook = __atomic_load_n(&hooks[i].on_free, __ATOMIC_ACQUIRE);
    if (hook)
      hook(p);
  }
  in_hook = false;
  errno = saved_errno;
  return !ignored;
}

static bool hooks_allow_free(void *p) { return !any_hooks() || run_free_hooks(p); }

static inline struct history_event event_at(uintptr_t pc) {
  TRACE_KEEP_FRAME_POINTER();
  return options()->record_stacks ? history_event_here(pc) : (struct history_event){0};
}

static inline void announce(void *p, size_t size, struct history_event event) {
  if (options()->record_stacks)
    history_record_allocated((uintptr_t)p, size, event);
  if (any_hooks())
    run_malloc_hooks(p, size);
}

static inline void *allocate(size_t size, size_t alignment, bool zeroed) {
  bool is_plain = alignment == HEAP_MIN_ALIGNMENT && (!zeroed || size <= HEAP_MAX_EAGERLY_CLEARED);
  void *p = is_plain ? heap_alloc_tracked(size) : NULL;
  if (p)
    return zeroed ? heap_clear(p, size) : p;
  p = heap_alloc(size, alignment, zeroed);
  if (!p && size <= PTRDIFF_MAX && quarantine_drain())
    p = heap_alloc(size, alignment, zeroed);
  return p;
}

/* The record is written first, while no other thread can be given this address. */
static inline enum heap_status release(void *p, size_t size, struct history_event event) {
  history_record_freed((uintptr_t)p, event);
  if (!options()->quarantine_size_mb)
    return heap_free_tracked(p) ? HEAP_OK : heap_free(p);
  enum heap_status status = heap_retire(p);
  if (status == HEAP_OK)
    quarantine_add(p, size);
  return status;
}

/* Anything else goes straight to the heap, which says what is wrong with it. */
static inline bool is_sound(void *p, struct heap_object object) {
  return object.state == HEAP_OBJECT_LIVE && object.base == (uintptr_t)p &&
         object.size != HEAP_SIZE_UNKNOWN;
}

void *tracked_alloc(size_t size, size_t alignment, bool zeroed, uintptr_t pc) {
  decide();
  void *p = allocate(size, alignment, zeroed);
  if (p)
    announce(p, size, event_at(pc));
  return p;
}

enum heap_status tracked_free(void *p, uintptr_t pc) {
  decide();
  struct heap_object object = heap_find_live((uintptr_t)p);
  if (!is_sound(p, object))
    return heap_free(p);
  return hooks_allow_free(p) ? release(p, object.size, event_at(pc)) : HEAP_OK;
}

/* The first half of a realloc that must not hand the old object back to the heap. */
static enum heap_status copy(struct heap_object old, size_t size, void **result,
                             struct history_event event) {
  void *fresh = allocate(size, HEAP_MIN_ALIGNMENT, false);
  if (!fresh)
    return HEAP_NO_MEMORY;
  memcpy(fresh, (void *)old.base, heap_bytes_to_copy((void *)old.base, old.size, size));
  heap_announce_move((void *)old.base, old.size, fresh);
  announce(fresh, size, event);
  *result = fresh;
  return HEAP_OK;
}

#ifndef HEAP_HAS_POOLS
#define heap_is_in_pool(p) false
#endif

enum heap_status tracked_realloc(void *p, size_t size, void **result, uintptr_t pc) {
  decide();
  struct heap_object old = heap_find_live((uintptr_t)p);
  if (!is_sound(p, old))
    return heap_realloc(p, size, result);
  struct history_event event = event_at(pc);
  if (options()->quarantine_size_mb && !heap_is_in_pool(p)) {
    enum heap_status status = copy(old, size, result, event);
    return status == HEAP_OK && hooks_allow_free(p) ? release(p, old.size, event) : status;
  }

  /* Hooks see a free and an allocation, even if the object stays put or cannot grow. */
  if (!hooks_allow_free(p))
    return copy(old, size, result, event);
  history_record_freed(old.base, event);
  enum heap_status status = heap_realloc(p, size, result);
  if (status == HEAP_OK) {
    announce(*result, size, event);
  } else {
    history_record_freed(old.base, (struct history_event){0});
    run_malloc_hooks(p, old.size);
  }
  return status;
}

void tracking_drain_quarantine(void) { quarantine_drain(); }
