/* A page's lock, which costs no atomic instruction while one thread has the page to itself.
 *
 * A thread that takes the lock many times in a row is granted a bias. From then on it only says, in
 * its thread record, which page it is inside. Any other thread takes the real lock, withdraws the
 * bias, makes every thread pass a memory barrier, and waits until the favoured one is outside.
 * Where the kernel offers no such barrier, no bias is granted.
 *
 * A thread holds one page's lock at a time, and waits for nothing while it does. */
#ifndef PALLOC_PALLOC1_PAGE_LOCK_H
#define PALLOC_PALLOC1_PAGE_LOCK_H

#include "palloc1/records.h"

/* The thread record that no other thread calls its own, or NULL: before the first allocation, and
 * once the thread is exiting. */
extern INTERNAL OS_THREAD_LOCAL struct thread_record *palloc1_self;

void palloc1_lock_unbiased_page(struct page_record *page);

/* For a freeze, which holds every real lock: withdraws all biases, with one barrier. */
void palloc1_withdraw_biases(struct page_record *all_records);

static inline void leave_page(struct thread_record *self) { store_release(self->inside, NULL); }

static inline bool enter_page(struct thread_record *self, struct page_record *page) {
  store_release(self->inside, page);
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  if (likely(load_acquire(page->bias) == self))
    return true;
  leave_page(self);
  return false;
}

static inline void lock_page(struct page_record *page) {
  if (!palloc1_self || !enter_page(palloc1_self, page))
    palloc1_lock_unbiased_page(page);
}

static inline void unlock_page(struct page_record *page) {
  if (palloc1_self && load_relaxed(palloc1_self->inside))
    leave_page(palloc1_self);
  else
    drop_lock(&page->lock);
}

#endif
