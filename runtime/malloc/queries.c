/* The queries of palloc.h, and its interface for collectors. */
#include "fast_path.h"
#include "heap/heap.h"
#include "palloc.h"

#ifndef HEAP_HAS_FAST_QUERY
/* With no zone in the table, the inline query always calls the function. */
EXPORT _Alignas(sizeof(struct palloc_zone)) struct palloc_zone __palloc_zones_v1[PALLOC_ZONE_COUNT];

static struct heap_object heap_find_live(uintptr_t p) {
  struct heap_object object = heap_describe(p);
  if (object.state != HEAP_OBJECT_LIVE || object.size == HEAP_SIZE_UNKNOWN || p < object.base ||
      p - object.base > object.size)
    return (struct heap_object){0, 0, HEAP_OBJECT_NONE};
  return object;
}
#endif

EXPORT void *palloc_object_base(const void *p) { return (void *)heap_find_live((uintptr_t)p).base; }

EXPORT size_t palloc_object_size(const void *p) { return heap_find_live((uintptr_t)p).size; }

EXPORT struct palloc_extent palloc_object_extent(const void *p) {
  struct heap_object object = heap_find_live((uintptr_t)p);
  return (struct palloc_extent){(void *)object.base, object.size};
}

EXPORT size_t palloc_bytes_left(const void *p) {
  struct heap_object object = heap_find_live((uintptr_t)p);
  return object.base ? object.base + object.size - (uintptr_t)p : 0;
}

EXPORT void palloc_freeze(void) { heap_freeze(); }

EXPORT void palloc_thaw(void) { heap_thaw(); }

struct walk {
  int (*visit)(void *base, size_t size, void *context);
  void *context;
  int result;
};

static bool visit_object(void *base, size_t size, void *context) {
  struct walk *walk = context;
  walk->result = walk->visit(base, size, walk->context);
  return walk->result == 0;
}

EXPORT int palloc_walk(int (*visit)(void *base, size_t size, void *context), void *context) {
  struct walk walk = {visit, context, 0};
  heap_freeze();
  heap_walk(visit_object, &walk);
  heap_thaw();
  return walk.result;
}
