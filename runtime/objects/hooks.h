/* The hooks on allocating and freeing. Others add theirs through add_heap_hooks. */
#ifndef PALLOC_OBJECTS_HOOKS_H
#define PALLOC_OBJECTS_HOOKS_H

#include "os/basics.h"

typedef void (*malloc_hook)(const volatile void *p, size_t size);
typedef void (*free_hook)(const volatile void *p);

/* Returns how many pairs are now installed, or 0 if there is no room for this one. */
int hooks_add(malloc_hook on_malloc, free_hook on_free);

bool hooks_are_linked_in(void);

/* False if the only sign of them is compiler-rt, in a program that was not written for
 * AddressSanitizer. That is not worth a copy at each realloc. */
bool hooks_are_likely(void);

void hooks_run_on_malloc(void *p, size_t size);

/* False if the program wants this free ignored. */
bool hooks_run_on_free(void *p);

#endif
