/* Frees of slots that belong to another thread's heap. */
#ifndef PALLOC_PALLOC2_REMOTE_H
#define PALLOC_PALLOC2_REMOTE_H

#include "palloc2/layout.h"

/* The caller of these two is inside `heap`, which is not the owner. They may set heap->neglected.
 */
void palloc2_free_remotely(struct thread_heap *heap, struct superpage *superpage,
                           uint64_t position);
void palloc2_send_batch(struct thread_heap *heap, struct remote_batch *batch);

/* Whether it is the caller's turn to visit every heap that is worth it. */
bool palloc2_claim_survey(void);
bool palloc2_is_worth_a_visit(const struct thread_heap *heap);

/* Sees to it that a superpage with remote frees is in an inbox. */
void palloc2_notify_owner(struct superpage *superpage);

/* Frees the slots in `bits` of `word`, which is in superpage->remote, with no batch. */
void palloc2_send_slots(struct thread_heap *heap, struct superpage *superpage, uint64_t *word,
                        uint64_t bits);

#endif
