/* The names by which a program's own malloc reaches AddressSanitizer's. */
#include "os/basics.h"
#include "palloc.h"

#include <unistd.h>

EXPORT_REPLACEABLE void *__interceptor_malloc(size_t size) { return palloc_malloc(size); }

EXPORT_REPLACEABLE void __interceptor_free(void *p) { palloc_free(p); }

EXPORT_REPLACEABLE void __interceptor_cfree(void *p) { palloc_free(p); }

EXPORT_REPLACEABLE void *__interceptor_calloc(size_t count, size_t size) {
  return palloc_calloc(count, size);
}

EXPORT_REPLACEABLE void *__interceptor_realloc(void *p, size_t size) {
  return palloc_realloc(p, size);
}

EXPORT_REPLACEABLE void *__interceptor_reallocarray(void *p, size_t count, size_t size) {
  size_t bytes;
  return __builtin_mul_overflow(count, size, &bytes) ? fail_with(ENOMEM) : palloc_realloc(p, bytes);
}

EXPORT_REPLACEABLE void *__interceptor_aligned_alloc(size_t alignment, size_t size) {
  return palloc_aligned_alloc(alignment, size);
}

EXPORT_REPLACEABLE void *__interceptor_memalign(size_t alignment, size_t size) {
  return palloc_aligned_alloc(alignment, size);
}

EXPORT_REPLACEABLE int __interceptor_posix_memalign(void **result, size_t alignment, size_t size) {
  return palloc_posix_memalign(result, alignment, size);
}

EXPORT_REPLACEABLE void *__interceptor_valloc(size_t size) {
  return palloc_aligned_alloc((size_t)getpagesize(), size);
}

EXPORT_REPLACEABLE void *__interceptor_pvalloc(size_t size) {
  size_t page = (size_t)getpagesize();
  return palloc_aligned_alloc(page, size > PTRDIFF_MAX ? size : align_up(size, page));
}

EXPORT_REPLACEABLE size_t __interceptor_malloc_usable_size(void *p) {
  return palloc_malloc_usable_size(p);
}
