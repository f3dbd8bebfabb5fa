/* What the program has said is no leak. Each function does nothing unless leaks are looked for. */
#ifndef PALLOC_LEAKS_EXCUSES_H
#define PALLOC_LEAKS_EXCUSES_H

#include "leaks/marking.h"
#include "stacks/registry.h"

/* Excuses the live object that `pointer` points into, until it is freed. */
void excuses_add_object(uintptr_t pointer);

/* Between these two, the calling thread's new objects are excused. Pairs nest; excuses_end returns
 * false if none is open. */
void excuses_begin(void);
bool excuses_end(void);

/* A region is scanned for pointers, wherever it lies. Removal is false if it was not added. */
void excuses_add_region(uintptr_t start, size_t size);
bool excuses_remove_region(uintptr_t start, size_t size);

void excuses_visit_regions(range_visitor *visit, void *context);

/* The regions that were removed most lately, in a program that was built for LeakSanitizer. */
bool excuses_has_withdrawn(void);
void excuses_visit_withdrawn(range_visitor *visit, void *context);

/* Marks the excused objects. */
void excuses_mark(struct marking *marking);

#endif
