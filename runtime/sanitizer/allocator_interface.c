/* The functions of compiler-rt's <sanitizer/allocator_interface.h>. All are weak, since compiler-rt
 * defines some of them too. */
#include "objects/heap_objects.h"
#include "os/options.h"

static struct heap_object live_object(const volatile void *p) {
  struct heap_object object = heap_describe((uintptr_t)p);
  bool live = object.state == HEAP_OBJECT_LIVE && object.size != HEAP_SIZE_UNKNOWN;
  return live ? object : (struct heap_object){0, 0, HEAP_OBJECT_NONE};
}

EXPORT_REPLACEABLE size_t __sanitizer_get_estimated_allocated_size(size_t size) { return size; }

EXPORT_REPLACEABLE int __sanitizer_get_ownership(const volatile void *p) {
  return p && live_object(p).base == (uintptr_t)p;
}

/* Unlike palloc_object_base, this does not count a pointer just past the end as inside. */
EXPORT_REPLACEABLE const void *__sanitizer_get_allocated_begin(const void *p) {
  struct heap_object object = live_object(p);
  size_t offset = (uintptr_t)p - object.base;
  return offset < object.size || offset == 0 ? (const void *)object.base : NULL;
}

EXPORT_REPLACEABLE size_t __sanitizer_get_allocated_size(const volatile void *p) {
  struct heap_object object = live_object(p);
  if (object.base == (uintptr_t)p)
    return object.size;
  doubt_size_query("bad-__sanitizer_get_allocated_size", (const void *)p, CALLER);
  return 0;
}

EXPORT_REPLACEABLE size_t __sanitizer_get_allocated_size_fast(const volatile void *p) {
  return live_object(p).size;
}

static bool add_size(void *base, size_t size, void *total) {
  (void)base;
  *(size_t *)total += size == HEAP_SIZE_UNKNOWN ? 0 : size;
  return true;
}

/* The heap's own count includes the objects in the quarantine. */
EXPORT_REPLACEABLE size_t __sanitizer_get_current_allocated_bytes(void) {
  if (!options()->quarantine_size_mb)
    return heap_usage().live_bytes;
  size_t total = 0;
  heap_freeze();
  heap_walk(add_size, &total);
  heap_thaw();
  return total;
}

EXPORT_REPLACEABLE size_t __sanitizer_get_heap_size(void) { return heap_usage().mapped_bytes; }

EXPORT_REPLACEABLE size_t __sanitizer_get_free_bytes(void) { return heap_usage().free_bytes; }

EXPORT_REPLACEABLE size_t __sanitizer_get_unmapped_bytes(void) {
  struct heap_usage usage = heap_usage();
  size_t backed = usage.live_bytes + usage.free_bytes;
  return usage.mapped_bytes > backed ? usage.mapped_bytes - backed : 0;
}

EXPORT_REPLACEABLE int __sanitizer_install_malloc_and_free_hooks(malloc_hook on_malloc,
                                                                 free_hook on_free) {
  return on_malloc && on_free ? add_heap_hooks(on_malloc, on_free) : 0;
}

EXPORT_REPLACEABLE void __sanitizer_purge_allocator(void) {
  drain_heap_quarantine();
  heap_trim();
}
