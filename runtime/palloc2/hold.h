/* Holding: a freed object stays handed out, with a trailer that says "freed", until someone lets it
 * go.
 *
 * A slot is held while its bits in two bitmaps differ. The superpage's owner flips one of them with
 * a plain store and everyone else the other, so the usual free needs no atomic update, and letting
 * go needs no visit to the owner. Only one thread at a time may let objects go. */
#ifndef PALLOC_PALLOC2_HOLD_H
#define PALLOC_PALLOC2_HOLD_H

#include "palloc2/layout.h"

/* A slot of this size gives its pages back as it is held. */
#define MIN_EMPTIED_SLOT_SIZE (8 * MIB)

/* What a held object without pages counts for. A slot still takes address space. */
#define EMPTIED_SLOT_SHARE 8
#define HUGE_OBJECT_CHARGE (64 * KIB)

/* Relaxed atomic: the bytes held since someone last took the count. It runs a little ahead. */
extern INTERNAL size_t palloc2_newly_held_bytes;

/* Atomic: a bit for the first chunk of each held huge object, and how many there are. */
extern INTERNAL uint64_t palloc2_held_chunks[HUGE_CHUNK_COUNT / WORD_BITS];
extern INTERNAL size_t palloc2_held_huge_count;

/* From now on every free holds. */
void palloc2_start_holding(void);

/* The caller is inside its heap, and the object's trailer says "freed". */
void palloc2_hold_slot(struct thread_heap *heap, uintptr_t slot);
void palloc2_hold_huge(uintptr_t base, bool still_mapped);

/* For the rest, the caller is inside no heap. `bits` is a bitmap of held slots. */
void palloc2_let_slots_go(struct superpage *superpage, const uint64_t *bits);
void palloc2_let_huge_go(size_t chunk);

/* Notes that a held slot, alone in its superpage, is to stay held. If that happens twice the wait
 * may be long, and it gives its pages back. */
void palloc2_keep_lone_slot(struct superpage *superpage);

/* What each held slot of a superpage counts for. */
size_t palloc2_held_slot_charge(const struct superpage *superpage);

#endif
