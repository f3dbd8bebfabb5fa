/* Checks the guarantee and the queries after every operation, against a sorted list of objects.
 * The model asks the heap which pages it has, and reads none of its bitmaps or summaries. */
#include "test.h"

#include <string.h>

enum { MAX_OBJECTS = 600, VALIDATE_EVERY = 100, PHASE_LENGTH = 1500 };

struct object {
  char *base;
  size_t size;
  char tag;
};

static struct object objects[MAX_OBJECTS]; /* by address */
static size_t object_count;
static uintptr_t pages[MAX_OBJECTS + 1]; /* of small objects, after the last operation */
static size_t page_count;
static size_t most_in_use, most_runs;
static unsigned new_pages;
static uint64_t random_state;

static size_t footprint(size_t size) {
  return (size + 4 + PALLOC_WORD - 1) / PALLOC_WORD * PALLOC_WORD;
}

static size_t first_object_from(uintptr_t address) {
  size_t low = 0;
  for (size_t high = object_count; low < high;) {
    size_t middle = (low + high) / 2;
    if ((uintptr_t)objects[middle].base < address)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* 0 if the page has no fitting run. `bytes` is wide, since a page may end near the last address. */
static uintptr_t lowest_fit(uintptr_t page, uint64_t bytes, size_t alignment) {
  uintptr_t end = page + PALLOC_PAGE_SIZE;
  uintptr_t candidate = align_up(page + PALLOC_WORD, alignment);
  for (size_t i = first_object_from(page); i < object_count; i++) {
    uintptr_t base = (uintptr_t)objects[i].base;
    if (base >= end || candidate + bytes <= base)
      break;
    candidate = align_up(base + footprint(objects[i].size), alignment);
  }
  return candidate + bytes <= end ? candidate : 0;
}

static void check_guarantee(const char *p, size_t size, size_t alignment) {
  size_t needed = footprint(size) + (alignment > PALLOC_WORD ? alignment - PALLOC_WORD : 0);
  const struct page_record *run = palloc1_tree_from(palloc1_own_heap, (uintptr_t)p);
  REQUIRE((uintptr_t)p % alignment == 0);
  if (needed > PALLOC_PAGE_SIZE - PALLOC_WORD) {
    REQUIRE(run->base == (uintptr_t)p && run->length / page_stride() == size / page_stride() + 1);
    return;
  }
  bool is_new_page = true;
  bool an_old_page_had_room = false;
  for (size_t i = 0; i < page_count; i++) {
    is_new_page &= pages[i] != run->base;
    an_old_page_had_room |= lowest_fit(pages[i], needed, 1) != 0;
  }
  bool took_a_needless_page = is_new_page && an_old_page_had_room;
  REQUIRE(!took_a_needless_page);
  bool used_the_lowest_run = (uintptr_t)p == lowest_fit(run->base, footprint(size), alignment);
  REQUIRE(used_the_lowest_run);
  new_pages += is_new_page;
}

/* Notes the pages, and checks the bounds that docs/internals/palloc1.md gives for them and their
 * records. */
static void survey(size_t in_use_meanwhile) {
  size_t held = 0, in_use = 0, empty_pages = 0;
  page_count = 0;
  FOR_EACH_RUN(run, palloc1_own_heap) {
    held += run->length;
    in_use += run->kind == PAGE_FREE ? 0 : run->length;
    if (run->kind != PAGE_SMALL)
      continue;
    pages[page_count++] = run->base;
    empty_pages += first_object_from(run->base) == first_object_from(run->base + run->length);
  }
  REQUIRE(empty_pages <= (PALLOC_FREEBIRD > 1));
  most_in_use = in_use + in_use_meanwhile > most_in_use ? in_use + in_use_meanwhile : most_in_use;
  REQUIRE(held <= most_in_use);
  REQUIRE(PALLOC_FREEBIRD > 1 || held == in_use);

  size_t record_size = PAGE_WORDS / 4 + PAGE_WORDS / 32 + PAGE_WORDS / 512 + 384;
  REQUIRE(sizeof(struct page_record) <= record_size && sizeof(struct thread_record) <= 256);
  most_runs = most_in_use / page_stride();
  REQUIRE(palloc1_record_bytes() <=
          (most_runs + 15) / 16 * (16 * record_size + 3 * os_page_size()) +
              align_up(16 * (size_t)256, os_page_size()) + 2 * os_page_size());
}

static void check_object(const struct object *object) {
  size_t size = object->size;
  REQUIRE(!size || (object->base[0] == object->tag && object->base[size - 1] == object->tag));
  REQUIRE(is_live_at(object->base, 0, size) && is_live_at(object->base, size, size));
  REQUIRE(is_live_at(object->base, random_below(&random_state, (uint32_t)size + 1), size));
}

static void remember(char *base, size_t size) {
  size_t i = first_object_from((uintptr_t)base);
  memmove(&objects[i + 1], &objects[i], (object_count++ - i) * sizeof *objects);
  objects[i] = (struct object){base, size, (char)(1 + random_below(&random_state, 100))};
  if (size)
    base[0] = base[size - 1] = objects[i].tag;
  check_object(&objects[i]);
}

static struct object forget_one(void) {
  size_t i = random_below(&random_state, (uint32_t)object_count);
  struct object object = objects[i];
  check_object(&object);
  memmove(&objects[i], &objects[i + 1], (--object_count - i) * sizeof *objects);
  return object;
}

static size_t next_size(void) {
  uint32_t kind = random_below(&random_state, 100);
  if (kind < 3) /* around the largest small size, and around one page */
    return PALLOC_PAGE_SIZE + 8 - random_below(&random_state, PALLOC_WORD + 24);
  if (kind < 5)
    return random_below(&random_state, 3 * PALLOC_PAGE_SIZE);
  return random_size(&random_state, PALLOC_PAGE_SIZE / 2);
}

static void allocate_one(void) {
  size_t size = next_size();
  uint32_t kind = random_below(&random_state, 10);
  size_t alignment = (size_t)HEAP_MIN_ALIGNMENT << (kind ? 0 : random_below(&random_state, 19));
  bool zeroed = kind == 1 && size < 64 * KIB;
  char *p = kind > 1 ? allocate(size) : heap_alloc(size, alignment, zeroed);
  REQUIRE(p);
  check_guarantee(p, size, alignment);
  for (size_t i = 0; zeroed && i < size; i++)
    REQUIRE(p[i] == 0);
  if (size < 64 * KIB)
    memset(p, -1, size);
  remember(p, size);
  survey(0);
}

static void free_one(void) {
  struct object object = forget_one();
  REQUIRE(release(object.base) == HEAP_OK);
  REQUIRE(heap_describe((uintptr_t)object.base).state != HEAP_OBJECT_LIVE);
  REQUIRE(release(object.base) != HEAP_OK);
  survey(0);
}

static void resize_one(void) {
  struct object old = forget_one();
  size_t size = random_below(&random_state, 2) ? next_size() : old.size + old.size / 8;
  const struct page_record *old_run = palloc1_tree_from(palloc1_own_heap, (uintptr_t)old.base);
  size_t old_length = old_run->length;
  bool was_small = old_run->kind == PAGE_SMALL;
  void *resized;
  REQUIRE(heap_realloc(old.base, size, &resized) == HEAP_OK);
  char *p = resized;
  REQUIRE(!size || !old.size ||
          (p[0] == old.tag && (size < old.size || p[old.size - 1] == old.tag)));
  if (p != old.base && was_small) {
    /* The old object was still there when the new one was placed. */
    size_t i = first_object_from((uintptr_t)old.base);
    memmove(&objects[i + 1], &objects[i], (object_count++ - i) * sizeof *objects);
    objects[i] = old;
    check_guarantee(p, size, HEAP_MIN_ALIGNMENT);
    memmove(&objects[i], &objects[i + 1], (--object_count - i) * sizeof *objects);
  }
  remember(p, size);
  survey(p != old.base ? old_length : 0);
}

static bool match_object(void *base, size_t size, void *next) {
  size_t *i = next;
  REQUIRE(*i < object_count && objects[*i].base == base && objects[*i].size == size);
  ++*i;
  return true;
}

/* Near the heap or anywhere at all, an address is in an object only if the model says so. */
static void probe(void) {
  uintptr_t address = (uintptr_t)random_state;
  if (object_count && random_below(&random_state, 4))
    address = (uintptr_t)objects[random_below(&random_state, (uint32_t)object_count)].base +
              random_size(&random_state, 2 * PALLOC_PAGE_SIZE) - 2 * PALLOC_WORD;
  struct heap_object found = heap_describe(address);
  size_t i = first_object_from(address + 1);
  const struct object *below = i ? &objects[i - 1] : NULL;
  if (found.state == HEAP_OBJECT_LIVE)
    REQUIRE(below && found.base == (uintptr_t)below->base && found.size == below->size);
  else
    REQUIRE(!below || address - (uintptr_t)below->base > below->size);
}

void test_model(uint64_t seed, unsigned count) {
  random_state = seed;
  for (unsigned step = 0; step < count; step++) {
    uint32_t allocating_percent = step / PHASE_LENGTH % 3 == 2 ? 25 : 60;
    uint32_t action = random_below(&random_state, 100);
    if (!object_count || (action < allocating_percent && object_count < MAX_OBJECTS))
      allocate_one();
    else if (action < 90)
      free_one();
    else
      resize_one();
    probe();
    if (step % VALIDATE_EVERY)
      continue;
    validate_heap(true);
    size_t visited = 0;
    heap_walk(match_object, &visited);
    REQUIRE(visited == object_count);
    if (step % (10 * VALIDATE_EVERY) == 0) {
      heap_trim();
      survey(0);
    }
  }
  REQUIRE(new_pages > 10); /* or the first half was hardly tried */
}
