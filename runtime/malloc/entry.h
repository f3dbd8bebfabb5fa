/* What malloc, realloc and free do when their fast paths decline. These set errno and report bad
 * pointers. `pc` is the return address into the program. */
#ifndef PALLOC_MALLOC_ENTRY_H
#define PALLOC_MALLOC_ENTRY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CALLER ((uintptr_t)__builtin_return_address(0))

void *entry_allocate(size_t size, size_t alignment, bool zeroed, uintptr_t pc);

/* For these two, neither p nor the size is 0. */
void *entry_resize(void *p, size_t size, uintptr_t pc);
void entry_release(void *p, const char *function, uintptr_t pc);

/* Whether this is our own posix_memalign, memalign, valloc, pvalloc or reallocarray. */
bool entry_is_default(const void *function);

#endif
