/* The AVL tree of a thread record's page records, keyed on their addresses.
 *
 * Lookups need the thread record's lock or its reader lock. Insertion and removal need that lock
 * and the writer lock. What concerns `room` needs the thread record's lock alone. */
#ifndef PALLOC_PALLOC1_TREE_H
#define PALLOC_PALLOC1_TREE_H

#include "palloc1/records.h"

void palloc1_tree_insert(struct thread_record *heap, struct page_record *page);
void palloc1_tree_remove(struct thread_record *heap, struct page_record *page);

/* The lowest record that ends above `address`, or NULL. */
struct page_record *palloc1_tree_from(const struct thread_record *heap, uintptr_t address);

/* Of the records whose `room` is at least `words`, the one nearest to where the heap's mappings
 * began, which is about the oldest; or NULL. words > 0 */
struct page_record *palloc1_tree_find_room(const struct thread_record *heap, uint32_t words);

void palloc1_tree_set_room(struct page_record *page, uint32_t room);

static inline struct page_record *tree_next(const struct thread_record *heap,
                                            const struct page_record *page) {
  return palloc1_tree_from(heap, page->base + page->length);
}

#endif
