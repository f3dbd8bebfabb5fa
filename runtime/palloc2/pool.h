/* The empty superpages that no thread owns, and the policy that gives their memory back. */
#ifndef PALLOC_PALLOC2_POOL_H
#define PALLOC_PALLOC2_POOL_H

#include "palloc2/layout.h"

/* Guards the pool and the zones. It comes after every other lock. */
extern INTERNAL struct os_lock palloc2_pool_lock;

/* Reads the options. Comes before all else here. */
void palloc2_pool_set_up(void);

/* These two are only hints, and take no lock. An exhausted class has no superpage to give. */
bool palloc2_pool_has_dirty(unsigned size_class);
bool palloc2_pool_is_exhausted(unsigned size_class);

/* An empty superpage that is still resident, or NULL. */
struct superpage *palloc2_pool_take_dirty(unsigned size_class);

/* An empty superpage that is not resident. With `may_map` false, only one that is mapped. */
enum os_map_result palloc2_pool_take_new(unsigned size_class, bool may_map,
                                         struct superpage **result);

/* Takes a superpage with no live object, on no list. */
void palloc2_pool_put(struct superpage *superpage);

/* Tells the policy that huge objects have grown or shrunk. */
void palloc2_pool_count_huge(size_t old_bytes, size_t new_bytes);

/* Tells it how much of the owned superpages is to stay without pages for long. Takes no lock. */
void palloc2_pool_count_emptied(size_t bytes);

/* Gives back the pages of every dirty superpage; true if there were any. */
bool palloc2_pool_purge(void);

/* For a process that has run out of address space: unmaps most of each large empty slot and, if the
 * caller has frozen the heap, the empty end of each zone. */
void palloc2_pool_unmap(bool may_shrink_zones);

/* For a process that has been given this RLIMIT_AS: see palloc2_fit_gaps_to. Also gives up the
 * gaps that are too long for it. */
void palloc2_pool_fit_to(uint64_t limit);

/* Whether the whole pages of a slot with a zero trailer are sure to be zero too. */
bool palloc2_pool_purges_to_zero(void);

struct pool_usage {
  size_t owned_bytes, dirty_bytes, mapped_bytes;
};

struct pool_usage palloc2_pool_usage(void);

#endif
