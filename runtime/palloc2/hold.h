/* Holding: a freed object stays handed out, with a trailer that says "freed", until the holder lets
 * it go.
 *
 * A slot is held while its bits in two bitmaps differ. The superpage's owner flips one of them with
 * a plain store and everyone else the other, so the usual free needs no atomic update, and letting
 * go needs no visit to the owner. */
#ifndef PALLOC_PALLOC2_HOLD_H
#define PALLOC_PALLOC2_HOLD_H

#include "palloc2/layout.h"

/* Whoever decides when held objects go. Each function runs on a thread that is inside no heap. */
struct palloc2_holder {
  void (*thread_arrives)(void);
  void (*more_is_held)(void);  /* palloc2_newly_held_bytes may have risen */
  void (*will_allocate)(void); /* and may have to take new memory */
  void (*trim)(void);
  bool (*give_up)(size_t wanted); /* an allocation is about to fail; true if it should try again */
};

/* NULL until holding starts. Set once, in release order. */
extern INTERNAL const struct palloc2_holder *palloc2_holder;

#define TELL_HOLDER(event)                                                                         \
  do {                                                                                             \
    if (unlikely(load_acquire(palloc2_holder)))                                                    \
      palloc2_holder->event();                                                                     \
  } while (0)

static inline bool palloc2_holder_gives_up(size_t wanted) {
  return load_acquire(palloc2_holder) && palloc2_holder->give_up(wanted);
}

/* Relaxed atomic: the charge for what was held since the holder last took the count. It runs a
 * little ahead. The second is the part of it that is for buffers: slots of 8 to 128 KiB. */
extern INTERNAL size_t palloc2_newly_held_bytes, palloc2_newly_held_buffer_bytes;

/* Atomic: a bit for the first chunk of each held huge object, and how many there are. */
extern INTERNAL uint64_t palloc2_held_chunks[HUGE_CHUNK_COUNT / WORD_BITS];
extern INTERNAL size_t palloc2_held_huge_count;

/* Whoever wants a last look at held slots. `bits` is a bitmap of them, or NULL for all. */
struct palloc2_inspector {
  void (*will_lose_contents)(struct superpage *superpage, const uint64_t *bits);
  void (*has_lost_pages)(struct superpage *superpage);
};

/* NULL if there is none. Set once, before any object is held. */
extern INTERNAL const struct palloc2_inspector *palloc2_inspector;

/* From now on every free holds. */
void palloc2_start_holding(const struct palloc2_holder *holder);

/* The caller is inside its heap, and the object's trailer says "freed". */
void palloc2_hold_slot(struct thread_heap *heap, struct superpage *superpage, uint64_t position);
void palloc2_hold_huge(uintptr_t base, bool still_mapped);

/* The rest is for the holder, on one thread at a time, and for superpages that have held slots. */

/* `bits` is a bitmap of held slots. */
void palloc2_let_slots_go(struct superpage *superpage, const uint64_t *bits);
void palloc2_let_huge_go(size_t chunk);

/* Gives back the pages of a superpage whose slots are all held. */
void palloc2_empty_held(struct superpage *superpage);

/* What `count` held slots count for: their size, or a fraction of it if their pages are gone. */
size_t palloc2_hold_charge(struct superpage *superpage, unsigned count);

#endif
