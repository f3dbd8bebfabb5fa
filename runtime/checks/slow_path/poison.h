/* What each sort of poison means for an access that meets it. */
#ifndef PALLOC_CHECKS_POISON_H
#define PALLOC_CHECKS_POISON_H

#include "objects/shadow.h"
#include "report/report.h"

#include <pthread.h>

/* Describes the global whose red zone another compiler has laid out at this address. Relaxed, and
 * NULL until there is such a global. */
extern INTERNAL bool (*describe_red_zone)(uintptr_t address, struct report_object *described);

/* Gives the access its kind and its hint. False if it is no error. */
static inline bool judge_sort_of_poison(enum poison poison, struct report_access *access) {
  switch (poison) {
  case POISON_BY_CONTAINER:
    access->kind = "container-overflow";
    access->hint = "This is a container's spare capacity. If code that was built without the "
                   "annotations also changes the container, set detect_container_overflow=0";
    return true;
  case POISON_OF_COOKIE:
    access->kind = overflow_kinds[REGION_HEAP];
    access->hint = "This is where new[] keeps the count of the elements, before the first of them";
    return access->is_write || access->size != sizeof(size_t) ||
           !load_relaxed(poison_excuses.cookie_reads);
  case POISON_OF_ORDER: {
    access->kind = "initialization-order-fiasco";
    access->hint = "Another file's initialiser is running, and C++ does not say which comes first";
    uintptr_t thread = load_relaxed(poison_excuses.order_thread);
    return !thread || thread == (uintptr_t)pthread_self();
  }
  case POISON_BY_USER:
    access->kind = "use-after-poison";
    access->hint = "The program has poisoned this memory with __asan_poison_memory_region";
    return true;
  default: /* Another thread has just lifted it. */
    return false;
  }
}

#endif
