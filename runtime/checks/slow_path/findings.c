/* Words what the second stage has found. */
#include "checks/slow_path/findings.h"

#include "os/options.h"

#include <string.h>

struct report_object describe_for_report(const struct object *object) {
  struct report_object described = {.region = REGION_HEAP,
                                    .base = object->base,
                                    .size = object->end - object->base,
                                    .freed = object->state == STATE_FREED};
  if (object->kind == OBJECT_HEAP) {
    struct heap_object known = heap_describe(object->base);
    described.size = known.state == HEAP_OBJECT_NONE ? HEAP_SIZE_UNKNOWN : known.size;
    described.freed = known.state == HEAP_OBJECT_FREED;
  } else if (object->kind != OBJECT_HOST) {
    described.region = object->kind == OBJECT_GLOBAL ? REGION_GLOBAL : REGION_STACK;
  }
  if (object->variable) {
    const char *name = (const char *)(object->variable + 1), *place = name + strlen(name) + 1;
    described.name = *name ? name : NULL;
    described.place = *place ? place : NULL;
  }
  return described;
}

void report_reference(uintptr_t address, const struct report_object *object, uintptr_t pc) {
  report_misuse_of(&(struct report_misuse){.kind = overflow_kinds[object->region],
                                           .address = address,
                                           .pc = pc,
                                           .action = "REFERENCE bound outside its object",
                                           .object = object});
}

/* Whether this reads one naturally aligned word or vector that starts between `base` and `end`.
 * Such a read cannot fault, and string and hash functions make it on purpose. */
static bool is_aligned_read(uintptr_t address, size_t size, uintptr_t how, uintptr_t base,
                            uintptr_t end) {
  const size_t widest_vector = 64;
  return kind_of(how) == PALLOC_READ && !(how & PALLOC_COUNTED) && size <= widest_vector &&
         !((size | address) & (size - 1)) && base <= address && address < end;
}

void report_unless_allowed(uintptr_t address, size_t size, uintptr_t how, struct site site,
                           const struct report_object *object) {
  struct report_access access = describe_check(address, size, how, site);
  if (!site.function && !object->freed && object->size != HEAP_SIZE_UNKNOWN &&
      is_aligned_read(address, size, how, object->base, object->base + object->size)) {
    if (access.brief || options()->allow_aligned_overreads)
      return;
    access.hint =
        "This aligned read starts inside the object, so it may be deliberate. To allow all "
        "such reads, set PALLOC_OPTIONS=allow_aligned_overreads=1";
  }
  report_bad_access(&access, object);
}

void report_poisoned(enum poison poison, uintptr_t address, size_t size, uintptr_t how,
                     struct site site, const struct report_object *object) {
  struct report_access access = describe_check(address, size, how, site);
  if (poison == POISON_BY_CONTAINER) {
    access.kind = "container-overflow";
    access.hint = "This is a container's spare capacity. If code that was built without the "
                  "annotations also changes the container, set detect_container_overflow=0";
  } else {
    access.kind = "use-after-poison";
    access.hint = "The program has poisoned this memory with __asan_poison_memory_region";
  }
  report_bad_access(&access, object);
}
