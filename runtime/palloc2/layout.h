/* Every structure of PALLOC2. A debugger reads them, so they stay plain. */
#ifndef PALLOC_PALLOC2_LAYOUT_H
#define PALLOC_PALLOC2_LAYOUT_H

#include "os/lock.h"
#include "os/thread.h"
#include "palloc2/classes.h"

#define CACHE_LINE 64
#define WORD_BITS 64
#define MAX_SUPERPAGE_SLOTS 512
#define BITMAP_WORDS (MAX_SUPERPAGE_SLOTS / WORD_BITS)

enum superpage_state {
  SUPERPAGE_OWNED,  /* by a thread heap */
  SUPERPAGE_DIRTY,  /* in the pool, with its pages */
  SUPERPAGE_CLEAN,  /* in the pool, its whole pages given back */
  SUPERPAGE_HOLLOW, /* in the pool, unmapped but for its first page and its trailer's */
};

/* Where an owned superpage is. The listed ones come first, from least to most free. */
enum shelf {
  SHELF_FEW,
  SHELF_SOME,
  SHELF_MANY,
  SHELF_EMPTY,
  SHELF_COUNT,
  SHELF_FULL = SHELF_COUNT,
  SHELF_ACTIVE,
};

/* Any of these bits in a superpage's owner sends every free there past the watcher. The lowest
 * stays until the superpage goes to the pool. Those above every address count the objects
 * that are watched only until they die. */
#define OWNER_WATCHED_FOR_GOOD ((uintptr_t)1)
#define OWNER_ONE_WATCHED ((uintptr_t)1 << 48)
#define OWNER_WATCHED (OWNER_WATCHED_FOR_GOOD | -OWNER_ONE_WATCHED)

/* What the holder remembers of a superpage's held slots; see hold.h. */
struct hold_state {
  uint32_t since; /* the last sweep that kept more of them than the one before */
  uint16_t kept;
  bool emptied; /* their pages have gone back */
};

/* The header of a run of slots. Headers are never unmapped or put to another use. Unless a field
 * says otherwise, it belongs to whoever is inside the owning heap, or in the pool to its lock. */
struct superpage {
  _Alignas(CACHE_LINE) uintptr_t owner; /* atomic: a struct thread_heap, or 0 in the pool */
  uint16_t reshelve_at;           /* the count of free slots at which it belongs on another shelf */
  uint16_t frees_until_reshelved; /* so the bits set in `free` are the difference */
  uint8_t shelf;
  uint8_t state;   /* written under the pool's lock, read relaxed */
  bool was_purged; /* the same; if so, a zero trailer may be that of a freed object */
  bool queued;     /* atomic: it is in an inbox; whoever sets it may write inbox_next */
  uintptr_t base;  /* constant */
  struct superpage *previous, *next; /* on a shelf, or on one of the pool's lists */
  union {
    struct {
      struct superpage *older, *newer; /* in the pool: among the dirty superpages of all classes */
    };
    struct {                        /* while it is owned; both start as zeros */
      struct hold_state hold_state; /* the holder's */
      uint8_t *tags;                /* relaxed atomic, written by anyone; see tags.h */
    };
  };
  struct superpage *inbox_next;
  uint64_t free[BITMAP_WORDS];   /* also read relaxed by other threads */
  uint64_t remote[BITMAP_WORDS]; /* atomic: slots that other threads have freed */
  /* A slot is held while its bits in these two differ; see hold.h. */
  uint64_t owner_flips[BITMAP_WORDS]; /* also read relaxed by other threads */
  uint64_t other_flips[BITMAP_WORDS]; /* atomic */
};

/* A class's first headers are in one mapping with those of all other classes, so that a little-used
 * class needs no page or page table of its own for them. The rest are in an array at the end of its
 * zone. */
#define NEAR_HEADERS 8

/* What free needs to know of a class, most of it in one cache line. Superpages are numbered from
 * address 0. The fields with no comment on their writer are set before the first limit is. */
struct zone {
  /* As `limit`, but 0 once the fast paths are closed, and where the reciprocals are not exact. */
  _Alignas(CACHE_LINE) uintptr_t fast_limit;
  uint64_t superpage_reciprocal;
  uint64_t slots; /* in a superpage */
  uint64_t reciprocal;
  uint64_t trailer_offset;
  uint64_t first_far;       /* the number of the first superpage, plus NEAR_HEADERS */
  uintptr_t header_bias[2]; /* near and far: add the superpage's number times a header's size */

  /* These three are written under the pool's lock, in release order, as fast_limit is. */
  uintptr_t limit;        /* as in __palloc_zones_v1 */
  uintptr_t exact_limit;  /* the same, but 0 where the reciprocals are not exact */
  size_t superpage_count; /* the high-water mark */
  uint64_t slot_size;
  uint32_t slot_shift;
  uint32_t slot_mask; /* `slots`, less one */
  bool has_variables; /* relaxed, set by anyone: some object here has served as a stack */
};

/* Remote frees into one bitmap word, gathered to share one atomic operation. */
struct remote_batch {
  uint64_t *word; /* in superpage->remote, or NULL */
  uint64_t bits;
  struct superpage *superpage;
};

/* The leaf of tags that a bin used last; see tags.h. */
struct tag_leaf {
  uint64_t first_index; /* 0 if there is none */
  uint8_t *tags;
};

/* All that a thread has of one class. */
struct bin {
  /* The cache: a stack of free slots, none of which is set in a bitmap. */
  _Alignas(CACHE_LINE) uintptr_t *top;
  uintptr_t *bottom;
  uintptr_t *ceiling; /* how high a free may stack them just now */
  uint64_t trailer_offset;
  struct tag_leaf tags; /* the owner's, also while it is not inside */
  uint64_t reciprocal;
  struct bin *spill; /* NULL, or that of a larger class which serves while the zone cannot grow */

  struct superpage *active;
  struct superpage *shelves[SHELF_COUNT]; /* full superpages are on no list */
  struct remote_batch batch;
};

_Static_assert(sizeof(struct bin) == BIN_BYTES && sizeof(struct zone) == BIN_BYTES,
               "one offset finds both");

/* The most slots in one cache, and room for those of all classes. */
#define BIN_CACHE_SLOTS 160
#define ALL_CACHE_SLOTS 6656

enum thread_heap_state {
  THREAD_HEAP_SHARED, /* the one for threads that have none */
  THREAD_HEAP_OWNED,
  THREAD_HEAP_ORPHAN, /* its thread has exited */
  THREAD_HEAP_LOST,   /* fork caught it in mid-change, so the child leaves it alone */
};

/* One thread at a time is *inside* a heap, and the fields with no comment are that thread's. The
 * owner gets in by setting `busy` and finding the gate open. Anyone gets in by taking the lock,
 * closing the gate and waiting for `busy` to clear. */
struct thread_heap {
  bool busy;      /* atomic; written by the owner */
  uintptr_t gate; /* written under the lock: the heap's own address if open, else GATE_CLOSED */
  /* The same, in the form that malloc compares with anyway: TABLE_SIZE_LIMIT if open, else 0. */
  size_t open_limit;
  size_t fast_limit; /* which stays 0 after heap_close_fast_paths */
  size_t large_span; /* with it: how many sizes from TABLE_SIZE_LIMIT on have a class */
  /* While allocations are sampled, these two are set in place of those three; see samples.h. */
  size_t counted_open_limit, counted_fast_limit;
  ptrdiff_t sample_credit; /* the owner's: the bytes that it may allocate before the next sample */
  size_t hold_credit;      /* the bytes that may be held before the next are counted */
  struct thread_heap *neglected; /* a heap to visit on the way out of this one */
  size_t empty_bytes;            /* on SHELF_EMPTY */

  _Alignas(CACHE_LINE) struct superpage *inbox; /* atomic: superpages with remote frees */
  size_t reclaimable_bytes; /* atomic: in the inbox's superpages that have no live object */

  _Alignas(CACHE_LINE) struct os_lock lock;
  enum thread_heap_state state;    /* written under the lock, read relaxed */
  int thread_id;                   /* the same: the kernel's id of the owner, or 0 */
  bool frozen;                     /* under the lock */
  bool awaited;                    /* under the lock: the gate is closed, the owner may be inside */
  size_t grown_bytes;              /* new memory taken since the heap was last tidied */
  struct thread_heap *next;        /* constant: among all heaps */
  struct thread_heap *next_orphan; /* under the registry's lock */
  uint64_t used_classes[SLOT_ZONE_COUNT / WORD_BITS]; /* those with a cache or a batch */
  size_t cache_slots_used;
  uint8_t new_superpages[CLASS_COUNT]; /* taken while not resident, since the class was last idle */

  struct bin bins[CLASS_COUNT];
  uintptr_t cache_slots[ALL_CACHE_SLOTS]; /* dealt out to the bins as they are first used */
};

/* Equal to no owner, watched or not. */
#define GATE_CLOSED ((uintptr_t)2)

/* Whether freed objects are held. Written during a freeze, read relaxed. */
extern INTERNAL bool palloc2_holding;

/* An entry for every zone of the address space, so that free needs no test of the heap's window.
 * palloc2_zones is the part that goes by class. */
#define FIRST_ZONE ((HEAP_START >> PALLOC_ZONE_SHIFT) % PALLOC_ZONE_COUNT)
extern INTERNAL struct zone palloc2_zone_table[PALLOC_ZONE_COUNT];
#define palloc2_zones (palloc2_zone_table + FIRST_ZONE)

/* Every heap there has ever been, newest first. Written under the registry's lock, in release
 * order. The last is the shared heap. */
extern INTERNAL struct thread_heap *palloc2_heaps;
extern INTERNAL struct thread_heap palloc2_shared_heap;

/* The heaps whose threads have gone. Written under the registry's lock, and read relaxed. */
extern INTERNAL struct thread_heap *palloc2_orphans;

/* The calling thread's heap, or the shared one, whose gate is always closed. */
extern INTERNAL OS_THREAD_LOCAL struct thread_heap *palloc2_my_heap;

/* Below SLOT_ZONE_COUNT only for an address in a class's zone. */
static inline size_t class_of_address(uintptr_t p) {
  return (p >> PALLOC_ZONE_SHIFT) - (HEAP_START >> PALLOC_ZONE_SHIFT);
}

static inline struct zone *zone_of_superpage(const struct superpage *superpage) {
  return &palloc2_zones[class_of_address(superpage->base)];
}

static inline unsigned free_count(const struct superpage *superpage) {
  return (uint16_t)(superpage->reshelve_at - superpage->frees_until_reshelved);
}

static inline void set_reshelve_at(struct superpage *superpage, unsigned count) {
  superpage->frees_until_reshelved = count - free_count(superpage);
  superpage->reshelve_at = count;
}

static inline size_t superpage_bytes(const struct zone *zone) {
  return zone->slot_size << zone->slot_shift;
}

/* Slots are numbered from address 0. */
static inline uint64_t slot_index(const struct zone *zone, uintptr_t p) {
  return (uint64_t)(((unsigned __int128)p * zone->reciprocal) >> 64);
}

static inline struct superpage *numbered_superpage(const struct zone *zone, uint64_t number) {
  return (struct superpage *)(zone->header_bias[number >= zone->first_far] +
                              number * sizeof(struct superpage));
}

/* Whether a slot starts at p, and which. For slots of up to EXACT_SLOT_LIMIT.
 *
 * The first product's upper half is the superpage's number, and its lower half the fraction of the
 * way through it. The second splits that fraction into whole slots and a rest. */
static inline bool starts_a_slot(const struct zone *zone, uintptr_t p, struct superpage **superpage,
                                 uint64_t *position) {
#ifdef __x86_64__ /* GCC needs half as many instructions again, and more registers. */
  uint64_t rest, near;
  __asm__("mov %[per_superpage], %%rax\n\t"
          "mul %[p]\n\t"
          "cmp %[first_far], %%rdx\n\t"
          "sbb %[near], %[near]\n\t"
          "imul %[header_size], %%rdx, %[superpage]\n\t"
          "add %c[far_bias](%[zone],%[near],8), %[superpage]\n\t"
          "mulq %[slots]"
          : "=&a"(rest), "=&d"(*position), [superpage] "=&r"(*superpage), [near] "=&r"(near)
          : [p] "r"(p), [zone] "r"(zone), [per_superpage] "m"(zone->superpage_reciprocal),
            [first_far] "m"(zone->first_far), [slots] "m"(zone->slots),
            "m"(zone->header_bias), [header_size] "i"(sizeof(struct superpage)),
            [far_bias] "i"(offsetof(struct zone, header_bias[1])));
#else
  unsigned __int128 superpages = (unsigned __int128)p * zone->superpage_reciprocal;
  unsigned __int128 slots = (unsigned __int128)(uint64_t)superpages * zone->slots;
  uint64_t rest = (uint64_t)slots;
  *superpage = numbered_superpage(zone, (uint64_t)(superpages >> 64));
  *position = (uint64_t)(slots >> 64);
#endif
  return rest < zone->reciprocal;
}

static inline struct superpage *superpage_of_slot(const struct zone *zone, uint64_t index) {
  return numbered_superpage(zone, index >> zone->slot_shift);
}

/* Counts from the zone's first superpage. */
static inline struct superpage *nth_superpage(const struct zone *zone, size_t position) {
  return numbered_superpage(zone, zone->first_far - NEAR_HEADERS + position);
}

/* Not below superpage_count if the address is outside the zone's superpages. */
static inline size_t superpage_position(const struct zone *zone, uintptr_t p) {
  return (slot_index(zone, p) >> zone->slot_shift) - (zone->first_far - NEAR_HEADERS);
}

static inline uint64_t *trailer_of(uintptr_t base, size_t slot_size) {
  return (uint64_t *)(base + slot_size - PALLOC_TRAILER_SIZE);
}

static inline struct thread_heap *owner_of(const struct superpage *superpage) {
  return (struct thread_heap *)(load_acquire(superpage->owner) & ~OWNER_WATCHED);
}

static inline bool uses_class(const struct thread_heap *heap, unsigned size_class) {
  return heap->used_classes[size_class / WORD_BITS] >> size_class % WORD_BITS & 1;
}

static inline void use_class(struct thread_heap *heap, unsigned size_class) {
  heap->used_classes[size_class / WORD_BITS] |= UINT64_C(1) << size_class % WORD_BITS;
}

/* The value of a bitmap word whose slots are all free. */
static inline uint64_t full_word(const struct zone *zone) {
  return zone->slot_mask >= WORD_BITS - 1 ? UINT64_MAX : (UINT64_C(2) << zone->slot_mask) - 1;
}

static inline unsigned words_in_bitmap(const struct zone *zone) {
  return zone->slot_mask / WORD_BITS + 1;
}

static inline uint64_t held_slots(const struct superpage *superpage, unsigned word) {
  return load_acquire(superpage->owner_flips[word]) ^ load_acquire(superpage->other_flips[word]);
}

static inline void list_push(struct superpage **list, struct superpage *superpage) {
  superpage->previous = NULL;
  superpage->next = *list;
  if (*list)
    (*list)->previous = superpage;
  store_relaxed(*list, superpage);
}

static inline void list_remove(struct superpage **list, struct superpage *superpage) {
  if (superpage->next)
    superpage->next->previous = superpage->previous;
  if (superpage->previous)
    superpage->previous->next = superpage->next;
  else
    store_relaxed(*list, superpage->next);
}

#endif
