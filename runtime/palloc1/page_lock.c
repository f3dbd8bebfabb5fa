/* Granting and withdrawing the bias of a page's lock. */
#include "palloc1/page_lock.h"

/* A withdrawal costs about as much as a thousand locks, so each makes the next grant harder. */
enum { FIRST_STREAK = 256, MAX_STREAK_DOUBLINGS = 5 };

OS_THREAD_LOCAL struct thread_record *palloc1_self;

static void wait_until_outside(const struct thread_record *favoured,
                               const struct page_record *page) {
  for (unsigned round = 0; load_acquire(favoured->inside) == page;)
    os_wait_politely(&round);
}

void palloc1_lock_unbiased_page(struct page_record *page) {
  take_lock(&page->lock);
  struct thread_record *favoured = page->bias;
  if (favoured) {
    store_relaxed(page->bias, NULL);
    os_fence_all_threads();
    wait_until_outside(favoured, page);
    if (page->streak_doublings < MAX_STREAK_DOUBLINGS)
      page->streak_doublings++;
  }
  if (page->last_locker != palloc1_self || !palloc1_self) {
    page->last_locker = palloc1_self;
    page->streak = 0;
  } else if (++page->streak >= (uint32_t)FIRST_STREAK << page->streak_doublings) {
    page->streak = 0;
    if (os_can_fence_all_threads())
      store_relaxed(page->bias, palloc1_self);
  }
}

void palloc1_withdraw_biases(struct page_record *all_records) {
  bool had_any = false;
  for (struct page_record *page = all_records; page; page = page->next_record) {
    if (page->bias && page->bias != palloc1_self) {
      store_relaxed(page->bias, NULL);
      had_any = true;
    }
  }
  if (!had_any)
    return;
  os_fence_all_threads();
  for (const struct thread_record *heap = first_thread_record(); heap; heap = heap->next_record)
    for (unsigned round = 0; load_acquire(heap->inside);)
      os_wait_politely(&round);
}
