// A seeded run of malloc, calloc, aligned_alloc, realloc and free, beside a list of the objects.
// RUN: %cc %flags %s %link_palloc2 -o %t
// RUN: %run %t 1 %if native %{ 20000 %} %else %{ 3000 %}
// RUN: %if native %{ %t 2 20000 %}
// RUN: %if cross %{ env QEMU_PAGESIZE=65536 %run %t 2 3000 %}
#include "../malloc/Inputs/test.h"

#include <palloc.h>

enum { OBJECTS = 200, MAX_SIZE_BITS = 27 };

static struct palloc_extent model[OBJECTS];
static uint64_t seed;

static uint64_t below(uint64_t bound) { return next_random(&seed) % bound; }

static struct palloc_extent expected_at(uintptr_t p) {
  for (int i = 0; i < OBJECTS; i++)
    if (model[i].base && p - (uintptr_t)model[i].base <= model[i].size)
      return model[i];
  return (struct palloc_extent){NULL, 0};
}

/* Nothing else in this program allocates, so the model knows every object. */
static void check(uintptr_t address) {
  const char *p = (const char *)address;
  struct palloc_extent expected = expected_at(address);
  struct palloc_extent inlined = palloc_object_extent_inline(p);
  REQUIRE(palloc_object_base(p) == expected.base && palloc_object_size(p) == expected.size);
  REQUIRE(inlined.base == expected.base && inlined.size == expected.size);
}

static void check_around(struct palloc_extent object) {
  uintptr_t base = (uintptr_t)object.base;
  for (int step = -1; step <= 1; step++) {
    check(base + step);
    check(base + object.size + step);
  }
  check(base + below(object.size + 1));
  check(base + below(2 * object.size + 64));
}

static void check_wild(uintptr_t near) {
  check(next_random(&seed) >> below(64));
  check(near ^ UINT64_C(1) << below(64));
  check((below(PALLOC_ZONE_COUNT) << PALLOC_ZONE_SHIFT) + below(MIB) - 64);
  check(__palloc_zones_v1[(near >> PALLOC_ZONE_SHIFT) % PALLOC_ZONE_COUNT].limit - 200 +
        below(400));
}

/* Mostly small; every doubling up to the huge sizes has its turn. */
static size_t random_size(void) {
  return below((size_t)1 << (below(16) ? 1 + below(13) : below(MAX_SIZE_BITS + 1)));
}

static void step(void) {
  struct palloc_extent *object = &model[below(OBJECTS)];
  struct palloc_extent old = *object;
  size_t size = random_size();
  if (old.base && below(2)) {
    free(old.base);
    *object = (struct palloc_extent){NULL, 0};
  } else {
    if (old.base && below(2))
      size = old.size + below(64) - below(old.size < 64 ? old.size + 1 : 64);
    object->size = size + (old.base && !size);
    object->base = old.base   ? realloc(old.base, object->size)
                   : below(3) ? malloc(size)
                   : below(2) ? calloc(size, 1)
                              : aligned_alloc((size_t)1 << below(MAX_SIZE_BITS), size);
    REQUIRE(object->base);
  }
  if (below(1000) == 0)
    malloc_trim(0);
  check_around(old);
  check_around(*object);
  check_around(model[below(OBJECTS)]);
  check_wild((uintptr_t)old.base);
}

static void check_size(size_t size) {
  for (int i = 0; i < 2; i++)
    model[i] = (struct palloc_extent){malloc(size), size};
  for (int i = 0; i < 2; i++)
    check_around(model[i]);
  for (int i = 0; i < 2; i++) {
    struct palloc_extent freed = model[i];
    free(freed.base);
    model[i].base = NULL;
    check_around(freed);
  }
}

/* Every class ends a little above a multiple of an eighth of a power of two. */
static void check_class_boundaries(void) {
  for (size_t size = 0; size < 2 * KIB; size++)
    check_size(size);
  for (size_t power = 2 * KIB; power <= 64 * MIB; power *= 2) {
    for (size_t round = power; round < 2 * power; round += power / 8) {
      const int offsets[] = {-96, -8, 0, 56, 96};
      for (size_t i = 0; i < COUNT_OF(offsets); i++)
        for (int step = -1; step <= 1; step++)
          check_size(round + offsets[i] + step);
    }
  }
}

int main(int argc, char **argv) {
  REQUIRE(argc == 3);
  seed = strtoull(argv[1], NULL, 10);
  check(0);
  check(UINTPTR_MAX);
  check_class_boundaries();
  for (long steps = strtol(argv[2], NULL, 10); steps > 0; steps--)
    step();
}
