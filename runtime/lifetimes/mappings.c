/* Hears of pages that come and go. New ones carry no poison and may hold pointers, and new code has
 * its own unwind rules. */
#ifndef PALLOC_GUEST
#include "objects/shadow.h"
#include "os/memory.h"
#include "os/replaced.h"
#include "os/syscall.h"
#include "report/trace.h"
#include "report/unloaded.h"
#include "sweep/mapped.h"

#include <stdarg.h>
#include <sys/mman.h>

typedef void *map_function(void *, size_t, int, int, int, off_t);
typedef void *remap_function(void *, size_t, size_t, int, ...);
typedef int unmap_function(void *, size_t);
typedef int close_function(void *);

extern __attribute__((weak)) close_function static_dlclose __asm__("__dlclose");

/* Relaxed atomics. Another allocator may map memory under its lock, where dlsym must not be called.
 * So until our constructor has run, and in a static program, calls go straight to the kernel. */
static map_function *next_mmap, *next_mmap64;
static remap_function *next_mremap;
static unmap_function *next_munmap;

__attribute__((constructor(101))) static void find_mapping_functions(void) {
  store_relaxed(next_mmap, (map_function *)NEXT_DEFINITION(mmap));
  store_relaxed(next_mmap64, (map_function *)NEXT_DEFINITION(mmap64));
  store_relaxed(next_mremap, (remap_function *)NEXT_DEFINITION(mremap));
  store_relaxed(next_munmap, (unmap_function *)NEXT_DEFINITION(munmap));
}

static void forget_pages(const void *start, size_t size, bool is_swept) {
  mapped_set(start, size, is_swept);
  if (has_shadow() && (uintptr_t)start % os_page_size() == 0)
    shadow_erase((uintptr_t)start, (uintptr_t)start + align_up(size, os_page_size()));
}

static void *map_with(map_function *next, void *place, size_t size, int protection, int flags,
                      int file, off_t offset) {
  void *start = next ? next(place, size, protection, flags, file, offset)
                     : (void *)os_as_libc_result(
                           os_syscall(SYS_mmap, place, size, protection, flags, file, offset));
  if (start != MAP_FAILED)
    forget_pages(start, size, mapped_wants(size, flags));
  return start;
}

REPLACES(mmap, map_function);
void *replaced_mmap(void *place, size_t size, int protection, int flags, int file, off_t offset) {
  return map_with(load_relaxed(next_mmap), place, size, protection, flags, file, offset);
}

REPLACES(mmap64, map_function);
void *replaced_mmap64(void *place, size_t size, int protection, int flags, int file, off_t offset) {
  return map_with(load_relaxed(next_mmap64), place, size, protection, flags, file, offset);
}

/* Old pages are forgotten first: afterwards their addresses may be another thread's. */
REPLACES(munmap, unmap_function);
int replaced_munmap(void *start, size_t size) {
  forget_pages(start, size, false);
  unmap_function *next = load_relaxed(next_munmap);
  return next ? next(start, size) : (int)os_as_libc_result(os_syscall(SYS_munmap, start, size));
}

REPLACES(mremap, remap_function);
void *replaced_mremap(void *old, size_t old_size, size_t size, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  void *place = flags & ~MREMAP_MAYMOVE ? va_arg(rest, void *) : NULL;
  va_end(rest);
  bool is_swept = mapped_has((uintptr_t)old);
  forget_pages(old, old_size, false);
  remap_function *next = load_relaxed(next_mremap);
  void *start =
      next ? next(old, old_size, size, flags, place)
           : (void *)os_as_libc_result(os_syscall(SYS_mremap, old, old_size, size, flags, place));
  if (start == MAP_FAILED || flags & ~(MREMAP_MAYMOVE | MREMAP_FIXED)) /* The old pages stay. */
    mapped_set(old, old_size, is_swept);
  if (start != MAP_FAILED)
    forget_pages(start, size, is_swept);
  return start;
}

/* dlclose takes the loader's lock itself, so it is safe to ask late. */
REPLACES(dlclose, close_function);
int replaced_dlclose(void *library) {
  close_function *next = NEXT_DEFINITION(dlclose) ?: (void *)static_dlclose;
  unloaded_take_stock();
  int result = next(library);
  unloaded_take_stock();
  trace_forget_rules();
  return result;
}
#endif
