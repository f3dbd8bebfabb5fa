/* From an interior pointer to its object, in Palloc or (with LOOKUP_BOEHM) in Boehm's collector.
 * usage: lookup PERCENT OBJECTS */
#include "../workload.h"

#ifdef LOOKUP_BOEHM
#include <gc.h>

static void start_heap(void) {
  GC_INIT();
  GC_disable();
}
static char *allocate(size_t size) { return GC_MALLOC(size); }
static char *base_of(char *pointer) { return GC_base(pointer); }
static char *extent_of(char *pointer, size_t *size) {
  char *base = GC_base(pointer);
  *size = GC_size(base);
  return base;
}
#else
#include <palloc.h>

static void start_heap(void) {}
static char *allocate(size_t size) { return malloc(size); }
static char *base_of(char *pointer) {
#ifdef LOOKUP_INLINE
  return palloc_object_extent_inline(pointer).base;
#else
  return palloc_object_base(pointer);
#endif
}
static char *extent_of(char *pointer, size_t *size) {
#ifdef LOOKUP_INLINE
  struct palloc_extent extent = palloc_object_extent_inline(pointer);
#else
  struct palloc_extent extent = palloc_object_extent(pointer);
#endif
  *size = extent.size;
  return extent.base;
}
#endif

enum { MIN_SIZE = 16, SIZE_RANGE = 112, QUERIES = 4000000, MAX_PLAUSIBLE_SIZE_BITS = 20 };

/* Random interior pointers are drawn beforehand, so the only cache misses are the lookup's own. */
static char **draw_queries(uint32_t count, long queries, uint64_t *sum_of_offsets) {
  char **objects = allocated(calloc(count, sizeof *objects));
  unsigned char *sizes = allocated(malloc(count));
  uint64_t random = 0;
  for (uint32_t i = 0; i < count; i++) {
    sizes[i] = (unsigned char)(MIN_SIZE + random_below(&random, SIZE_RANGE));
    objects[i] = allocated(allocate(sizes[i]));
    objects[i][0] = 1;
  }
  char **pointers = allocated(calloc((size_t)queries, sizeof *pointers));
  for (long i = 0; i < queries; i++) {
    uint32_t chosen = random_below(&random, count);
    uint32_t offset = random_below(&random, sizes[chosen]);
    pointers[i] = objects[chosen] + offset;
    *sum_of_offsets += offset;
  }
  free(sizes);
  free(objects);
  return pointers;
}

int main(int argc, char **argv) {
  long percent = positive_argument(argc, argv, 1);
  long queries = scaled(QUERIES, percent);
  start_heap();
  uint64_t expected = 0;
  char **pointers = draw_queries((uint32_t)positive_argument(argc, argv, 2), queries, &expected);

  uint64_t offsets = 0;
  double start = nanoseconds_now();
  for (long i = 0; i < queries; i++)
    offsets += (uint64_t)(pointers[i] - base_of(pointers[i]));
  print_nanoseconds_each("base_ns", start, queries);
  require(offsets == expected, "every base is right");

  long inside = 0;
  size_t size = 0;
  start = nanoseconds_now();
  for (long i = 0; i < queries; i++) {
    char *base = extent_of(pointers[i], &size);
    inside += (size_t)(pointers[i] - base) < size;
  }
  print_nanoseconds_each("extent_ns", start, queries);
  require(inside == queries, "every size covers its pointer");

  /* The shifted size is always 0, but the processor has to wait for it. */
  offsets = 0;
  start = nanoseconds_now();
  for (long i = 0; i < queries; i += 1 + (long)(size >> MAX_PLAUSIBLE_SIZE_BITS))
    offsets += (uint64_t)(pointers[i] - extent_of(pointers[i], &size));
  print_nanoseconds_each("chained_ns", start, queries);
  require(offsets == expected, "every chained base is right");

  free(pointers);
  print_checksum("lookup", offsets);
  return 0;
}
