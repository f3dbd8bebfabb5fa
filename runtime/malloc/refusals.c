/* Decides whether a failed allocation is an error. */
#include "malloc/refusals.h"

#include "os/options.h"
#include "os/text.h"
#include "report/report.h"

#include <errno.h>

enum { ACTION_CAPACITY = 64 };

bool size_is_within_limit(size_t size) {
  uint64_t limit = (uint64_t)options()->max_allocation_size_mb * MIB;
  return size <= PTRDIFF_MAX && (!limit || size <= limit);
}

void *refuse_allocation(size_t size, uintptr_t pc) {
  if (!options()->allocator_may_return_null) {
    char buffer[ACTION_CAPACITY];
    struct text action = text_in(buffer, sizeof buffer);
    text_append(&action, "failed allocation of %zu bytes", size);
    report_misuse_of(&(struct report_misuse){
        .kind = size_is_allowed(size) ? "out-of-memory" : "allocation-size-too-big",
        .pc = pc,
        .action = action.data});
  }
  errno = ENOMEM;
  return NULL;
}
