/* Which pages have memory behind them. Nothing here touches a page, allocates or changes errno. */
#ifndef PALLOC_OS_RESIDENCE_H
#define PALLOC_OS_RESIDENCE_H

#include "os/basics.h"

/* The bits of a page's entry in the kernel's map. */
#define OS_ENTRY_PRESENT (UINT64_C(1) << 63)
#define OS_ENTRY_SWAPPED (UINT64_C(1) << 62) /* or a marker, as of a guard */
#define OS_ENTRY_OF_FILE (UINT64_C(1) << 61) /* in a private mapping: never written */

/* As mincore: sets a byte for each page, whose lowest bit says that it is resident. Gives 0,
 * -ENOMEM if some page is not mapped, or another negated error number. For one thread at a time. */
long os_ask_residence(uintptr_t start, uintptr_t end, unsigned char *answers);

/* Whether all of these pages are resident. False for more than 256 pages, and under a seccomp
 * filter. */
bool os_is_resident(void *address, size_t size);

/* A descriptor of the kernel's map of our pages, or the negated error number. */
long os_open_page_map(void);

enum { OS_PAGE_PRESENT = 1 << 3, OS_PAGE_SWAPPED = 1 << 4 };

/* The first page from `start` on that is in one of these states, or `end`, in a time that does not
 * grow with the gap. 0 before Linux 6.7. */
uintptr_t os_search_page_map(long map, uintptr_t start, uintptr_t end, unsigned states);

/* The same for a resident page. It opens the map for a moment. 0 also without /proc, and under a
 * seccomp filter. */
uintptr_t os_next_resident(uintptr_t start, uintptr_t end);

#endif
