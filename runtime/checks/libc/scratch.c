/* Maps scratch memory, and keeps a few mappings so that a loop of calls needs no more. */
#include "checks/libc/scratch.h"

#include "os/memory.h"

#define USUAL_SIZE (512 * KIB)
#define SPARE_COUNT 3

/* Whoever exchanges one out owns it. */
static void *spares[SPARE_COUNT];

struct scratch take_scratch(size_t size) {
  if (size > USUAL_SIZE) {
    size = align_up(size, os_page_size());
    return (struct scratch){size ? os_map(size) : NULL, size};
  }
  void *memory = NULL;
  for (size_t i = 0; i < SPARE_COUNT && !memory; i++)
    memory = __atomic_exchange_n(&spares[i], NULL, __ATOMIC_ACQUIRE);
  return (struct scratch){memory ? memory : os_map(USUAL_SIZE), USUAL_SIZE};
}

void return_scratch(struct scratch scratch) {
  if (scratch.size == USUAL_SIZE)
    for (size_t i = 0; i < SPARE_COUNT && scratch.memory; i++)
      scratch.memory = __atomic_exchange_n(&spares[i], scratch.memory, __ATOMIC_ACQ_REL);
  if (scratch.memory)
    os_unmap(scratch.memory, scratch.size);
}
