/* Checks the invariants of every tree, list and bitmap, with the heap frozen. */
#include "test.h"

static bool some_bound_covers(const struct bitmap *map, uint32_t first, uint32_t end) {
  for (uint32_t chunk = first / CHUNK_WORDS; chunk <= (end - 1) / CHUNK_WORDS; chunk++) {
    int16_t bound = map->chunk_bounds[chunk];
    if (bound == BOUND_UNKNOWN || (uint32_t)bound >= end - first)
      return map->group_bounds[chunk / GROUP_CHUNKS] >= bound;
  }
  return false;
}

/* Returns the longest free run. */
static uint32_t validate_bitmap(const struct bitmap *map) {
  uint32_t longest = 0;
  uint32_t free_words = 0;
  uint32_t end = 0;
  REQUIRE(word_is_used(map, 0) && word_is_used(map, PAGE_WORDS));
  REQUIRE(palloc1_bitmap_next_free(map, map->hole_end) >= map->after_hole);
  for (uint32_t first; (first = palloc1_bitmap_next_free(map, end)) < PAGE_WORDS;) {
    end = palloc1_bitmap_next_object(map, first);
    REQUIRE(first >= map->first_zero);
    REQUIRE(some_bound_covers(map, first, end));
    longest = larger(longest, end - first);
    free_words += end - first;
  }
  REQUIRE(map->used_words + free_words == MAX_SMALL_WORDS);
  REQUIRE(longest <= bitmap_room(map));
  return longest;
}

struct walk {
  const struct thread_record *heap;
  bool at_rest;
  uintptr_t last_end;
  size_t runs, listed_runs;
};

static void validate_run(struct walk *walk, const struct page_record *run) {
  const struct thread_record *heap = walk->heap;
  REQUIRE(run->owner == heap && run->kind != PAGE_UNUSED);
  REQUIRE(run->base >= walk->last_end && run->base % os_page_size() == 0);
  REQUIRE(run->length && run->length % page_stride() == 0);
  walk->last_end = run->base + run->length;
  walk->runs++;
  walk->listed_runs += run->list != NULL;
  if (run->kind == PAGE_SMALL) {
    uint32_t longest = validate_bitmap(&run->map);
    REQUIRE(run->length == page_stride() && run->list != &heap->free_pages);
    REQUIRE(run->is_kept == (run == heap->kept_page));
    REQUIRE(!walk->at_rest || run->list || longest <= run->room);
    REQUIRE(!walk->at_rest || run->map.used_words || run->is_kept);
    return;
  }
  REQUIRE(run->room == 0);
  if (run->kind == PAGE_FREE)
    REQUIRE(run->list == &heap->free_pages || (!walk->at_rest && !run->list));
  else
    REQUIRE(!run->list && run->size < run->length);
}

/* Returns the subtree's height. */
static uint32_t validate_tree(struct walk *walk, const struct page_record *node,
                              const struct page_record *parent) {
  if (!node)
    return 0;
  uint32_t lower = validate_tree(walk, node->children[0], node);
  validate_run(walk, node);
  uint32_t higher = validate_tree(walk, node->children[1], node);
  REQUIRE(node->parent == parent);
  REQUIRE(lower <= higher + 1 && higher <= lower + 1);
  REQUIRE(node->height == larger(lower, higher) + 1);
  uint32_t room = node->room;
  for (int side = 0; side < 2; side++)
    room = larger(room, node->children[side] ? node->children[side]->subtree_room : 0);
  REQUIRE(node->subtree_room == room);
  return node->height;
}

static size_t validate_list(const struct thread_record *heap, const struct page_list *list) {
  size_t length = 0;
  const struct page_record *newer = NULL;
  for (const struct page_record *page = list->newest; page; newer = page, page = page->older) {
    REQUIRE(page->list == list && page->newer == newer);
    REQUIRE(palloc1_tree_from(heap, page->base) == page);
    length++;
  }
  REQUIRE(list->oldest == newer);
  return length;
}

void validate_heap(bool at_rest) {
  heap_freeze();
  for (const struct thread_record *heap = first_thread_record(); heap; heap = heap->next_record) {
    struct walk walk = {.heap = heap, .at_rest = at_rest};
    validate_tree(&walk, heap->root, NULL);
    REQUIRE(walk.runs == heap->run_count);
    REQUIRE(validate_list(heap, &heap->free_pages) == heap->free_runs);
    REQUIRE(walk.listed_runs == heap->free_runs + validate_list(heap, &heap->recent_frees) +
                                    validate_list(heap, &heap->recent_successes));
    REQUIRE(heap->freebird_counter < PALLOC_FREEBIRD);
    REQUIRE(heap->free_runs <= 2 * ((size_t)PALLOC_FREEBIRD - 1));
    REQUIRE(!heap->active || heap->active == heap->recent_successes.newest);
  }
  heap_thaw();
}
