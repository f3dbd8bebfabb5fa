/* Questions that one part of the heap asks of another. */
#ifndef PALLOC_PALLOC2_INSPECT_H
#define PALLOC_PALLOC2_INSPECT_H

#include "heap/heap.h"

/* Why p, which is not the base of a live object, cannot be freed. Never HEAP_OK. */
enum heap_status palloc2_diagnose(uintptr_t p) __attribute__((cold));

#endif
