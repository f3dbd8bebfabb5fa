/* Guesses which new pages the program is going to write. */
#include "palloc2/prefault.h"

#include "os/residence.h"

/* Up to this size, trailers and first bytes alone touch many of a superpage's pages. */
#define MAX_DENSE_SLOT_SIZE (16 * KIB + CLASS_PAD)
#define SUPERPAGES_BEFORE_PREFAULT 3

/* A larger object may be a buffer that stays mostly untouched. So one is left alone as a sample,
 * and if the program writes all of it, the next few are prefaulted. A wrong guess costs at most
 * OBJECTS_PER_SAMPLE * MAX_PREFAULTED_OBJECT. */
#define OBJECTS_PER_SAMPLE 16
#define MAX_PREFAULTED_OBJECT (512 * KIB)

static OS_THREAD_LOCAL struct {
  uintptr_t page; /* not an address, which the leak check would take for a pointer to the object */
  uint32_t size;
  uint32_t objects_left;
} sample;

static void prefault(uintptr_t base, size_t size) {
  uintptr_t start = align_down(base, os_page_size());
  os_prefault((void *)start, base + size - start);
}

void palloc2_prefault_superpage(const struct superpage *superpage, size_t earlier) {
  const struct zone *zone = zone_of_superpage(superpage);
  if (earlier >= SUPERPAGES_BEFORE_PREFAULT && zone->slot_size <= MAX_DENSE_SLOT_SIZE)
    prefault(superpage->base, superpage_bytes(zone));
}

void palloc2_prefault_object(uintptr_t base, size_t size) {
  if (size <= MAX_DENSE_SLOT_SIZE || size > MAX_PREFAULTED_OBJECT)
    return;
  if (sample.page && os_is_resident((void *)(sample.page * os_page_size()), sample.size))
    sample.objects_left = OBJECTS_PER_SAMPLE;
  sample.page = 0;
  if (sample.objects_left) {
    sample.objects_left--;
    prefault(base, size);
  } else if (size >= 4 * os_page_size()) {
    uintptr_t start = align_up(base, os_page_size());
    sample.page = start / os_page_size();
    sample.size = align_down(base + size, os_page_size()) - start;
  }
}
