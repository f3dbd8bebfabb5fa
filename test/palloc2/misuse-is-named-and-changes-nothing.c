// RUN: %cc %flags %s %S/Inputs/validate.c %insides -o %t && %run %t
#include "Inputs/validate.h"
#include "heap/heap.h"
#include "palloc.h"
#include "palloc2/lookup.h"

#include "../malloc/Inputs/test.h"

static const size_t sizes[] = {0, 24, 5000, 300 * KIB, 40 * MIB};

static void freed_objects_keep_their_size(void) {
  for (size_t i = 0; i < COUNT_OF(sizes); i++) {
    char *p = malloc(sizes[i]);
    void *result;
    REQUIRE(heap_free(p + 1) == HEAP_NOT_A_BASE && heap_free(p) == HEAP_OK);
    REQUIRE(heap_free(p) == HEAP_ALREADY_FREE && heap_realloc(p, 1, &result) == HEAP_ALREADY_FREE);
    struct heap_object object = heap_describe((uintptr_t)p + sizes[i]);
    REQUIRE(object.state == HEAP_OBJECT_FREED && object.size == sizes[i]);
    malloc_trim(0);
    REQUIRE(heap_free(p) == HEAP_ALREADY_FREE);
    validate_heap();
  }
}

static void unused_slot_is_no_object(void) {
  char *p = malloc(200);
  REQUIRE(heap_free(p + 10 * 208) == HEAP_NOT_A_BASE);
  REQUIRE(heap_free(&p) == HEAP_FOREIGN);
}

static void overwritten_trailer_is_damage(void) {
  const uint64_t values[] = {0, UINT64_C(0x4141414141414141), UINT64_MAX};
  char *p = malloc(24);
  uint64_t *trailer = (uint64_t *)find_slot((uintptr_t)p).trailer;
  uint64_t sound = *trailer;
  for (size_t i = 0; i < COUNT_OF(values); i++) {
    *trailer = values[i];
    REQUIRE(heap_free(p) == HEAP_DAMAGED && !palloc_object_base(p));
  }
  *trailer = sound;
  validate_heap();
}

static void retired_slot_is_not_reused(void) {
  void *p = malloc(24);
  REQUIRE(heap_retire(p) == HEAP_OK);
  REQUIRE(heap_retire(p) == HEAP_ALREADY_FREE);
  for (int i = 0; i < 2000; i++)
    REQUIRE(malloc(24) != p);
  heap_recycle(p);
  REQUIRE(malloc(24) == p);
}

SCENARIOS(SCENARIO(freed_objects_keep_their_size), SCENARIO(unused_slot_is_no_object),
          SCENARIO(overwritten_trailer_is_damage), SCENARIO(retired_slot_is_not_reused))
