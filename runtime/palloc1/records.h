/* Page records and thread records, and the allocator that provides them.
 *
 * Locks are taken in this order:
 *   the registry, a thread record's lock, its tree lock, the record allocator, a page's lock.
 * A lock that is out of this order, or a second thread record's, is only ever tried.
 *
 * Records are recycled but never unmapped. So a stale pointer to one is safe to lock, and whoever
 * found a record without a lock checks under the lock that it is still the one they want. */
#ifndef PALLOC_PALLOC1_RECORDS_H
#define PALLOC_PALLOC1_RECORDS_H

#include "palloc1/bitmap.h"
#include "palloc1/lock.h"

enum page_kind {
  PAGE_UNUSED,  /* describes no memory, and is in no tree */
  PAGE_SMALL,   /* one page of small objects */
  PAGE_LARGE,   /* a run of pages that holds one live object */
  PAGE_RETIRED, /* the same, once the object is freed but before the run is reusable */
  PAGE_FREE,    /* a run on the free-page list */
};

struct page_list {
  struct page_record *newest;
  struct page_record *oldest;
};

struct page_record {
  /* Guarded by the owner's lock. The links of the tree also change under its writer lock only. */
  struct page_record *children[2];
  struct page_record *parent;
  struct page_record *newer;
  struct page_record *older; /* also links the allocator's spare records */
  uint32_t height;
  uint32_t room;         /* unless the page is on a recent list, no free run in it is longer */
  uint32_t subtree_room; /* the largest `room` in this subtree */
  struct page_record *next_record; /* of all there are; set once */

  /* The page's lock: see page_lock.h. `lock` itself guards the four fields after it. */
  _Alignas(CACHE_LINE) struct simple_lock lock;
  struct thread_record *bias; /* atomic */
  struct thread_record *last_locker;
  uint32_t streak;
  uint8_t streak_doublings;

  /* Written under the page's lock and the owner's; the first two also under the writer lock. */
  uintptr_t base; /* atomic */
  size_t length;  /* in bytes, a multiple of the stride */
  struct thread_record *owner;
  struct page_list *list; /* atomic; the page's lock is needed only to drop off the recent lists */
  bool is_kept;           /* may stay a page of small objects when it is empty */
  bool is_metered;        /* belongs to a pool */

  /* Guarded by the page's lock. */
  uint8_t kind;        /* an enum page_kind */
  uint8_t former_kind; /* of a free run: what last lay at its base, or PAGE_UNUSED */
  bool bitmap_was_used;
  uint32_t dirty_words; /* in a page of small objects, words from here on are still zero */
  size_t size;          /* of the large object */
  struct bitmap map;
};

enum thread_record_role { ROLE_IDLE, ROLE_THREAD, ROLE_POOL };

/* The heap of one thread or pool. Any thread may allocate from it and free into it. */
struct thread_record {
  /* The page that a small request tries first, or NULL if the lists have to be consulted. Written
   * under `lock`, with release order. */
  _Alignas(CACHE_LINE) struct page_record *active;

  /* The page that the record's own thread has locked through a bias. Only that thread writes it,
   * with release order. */
  struct page_record *inside;

  /* Written under the registry's lock. */
  struct thread_record *next_record; /* of all there are; set once */
  struct thread_record *next_idle;
  uint32_t role;      /* an enum thread_record_role; atomic */
  uint32_t thread_id; /* the kernel's, while the role is ROLE_THREAD */
  size_t limit;       /* of a pool, which always has one; 0 for a thread */

  _Alignas(CACHE_LINE) struct simple_lock lock;
  struct tree_lock tree_lock;
  size_t searches;      /* atomic, and only roughly right: of the tree, since the last purge */
  size_t metered_bytes; /* atomic; what counts towards `limit` */

  /* Guarded by `lock`. The tree may also be read under the reader lock. */
  struct page_record *root; /* atomic */
  struct page_list recent_frees;
  struct page_list recent_successes;
  struct page_list free_pages;
  struct page_record *kept_page;
  size_t run_count; /* records in the tree */
  size_t free_runs; /* atomic; the length of free_pages */
  uint32_t freebird_counter;
  uint32_t generation; /* atomic; rises each time a pool's last run has been unmapped */
  int32_t upward_maps; /* above 0 if the OS tends to map each run above the last one */
  uintptr_t last_mapped;
  bool may_merge; /* a run has joined free_pages since neighbours were last merged */
};

/* Every thread record there is, newest first. Written with release order; only ever grows. */
extern INTERNAL struct thread_record *palloc1_thread_records;

static inline struct thread_record *first_thread_record(void) {
  return load_acquire(palloc1_thread_records);
}

/* A record of kind PAGE_UNUSED, or NULL if there is no memory. */
struct page_record *palloc1_new_page_record(void);
void palloc1_recycle_page_record(struct page_record *page);

/* Adds an all-zero record to palloc1_thread_records. The caller holds the registry's lock. */
struct thread_record *palloc1_new_thread_record(void);

/* Bytes mapped for records. */
size_t palloc1_record_bytes(void);

/* Take and release the locks of every record. The caller holds the registry's lock. */
void palloc1_lock_all_records(void);
void palloc1_unlock_all_records(void);

static inline void list_push(struct page_list *list, struct page_record *page) {
  page->newer = NULL;
  page->older = list->newest;
  *(list->newest ? &list->newest->newer : &list->oldest) = page;
  list->newest = page;
  store_relaxed(page->list, list);
}

static inline void list_remove(struct page_record *page) {
  struct page_list *list = page->list;
  *(page->newer ? &page->newer->older : &list->newest) = page->older;
  *(page->older ? &page->older->newer : &list->oldest) = page->newer;
  store_relaxed(page->list, NULL);
}

/* What the run holds, or what a free run last held. The page is locked. */
static inline enum page_kind shown_kind(const struct page_record *page) {
  return page->kind == PAGE_FREE ? page->former_kind : page->kind;
}

static inline char *word_address(const struct page_record *page, uint32_t word) {
  return (char *)page->base + (size_t)word * PALLOC_WORD;
}

static inline uint32_t *header_of(const void *object) { return (uint32_t *)object - 1; }

#endif
