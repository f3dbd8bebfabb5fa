/* Stacks are told apart by a 64-bit hash alone: comparing them would cost as much again. */
#include "report/events.h"

#include "os/memory.h"
#include "report/arena.h"

#include <string.h>

#define ROOT_BITS 12
#define KEY_BITS 64

/* A server that starts a thread for each request would add events for ever. After this many nodes
 * that differ from another only in their thread, the thread is left out. */
#define MAX_REPEATS (1 << 20)

struct event_node *event_chunks[EVENT_CHUNK_COUNT];
uint32_t event_threads[EVENT_THREAD_COUNT];

static uint32_t roots[1 << ROOT_BITS]; /* as a node's children */
static uint32_t last_number, repeats;  /* relaxed atomics */

static const struct history_event no_event;

static struct event_node *node_numbered(uint32_t number) {
  return &load_relaxed(event_chunks[number / EVENTS_PER_CHUNK])[number % EVENTS_PER_CHUNK];
}

struct history_event event_numbered(uint32_t number) {
  if (number < EVENT_FIRST_PAIR)
    return number ? node_numbered(number)->event : no_event;
  return (struct history_event){node_numbered(number % EVENT_PAIR_STEP)->event.stack,
                                event_threads[number / EVENT_PAIR_STEP], number};
}

/* Returns the node with this key, or else NULL and the empty link where it belongs. */
static inline struct event_node *search(uint64_t key, uint32_t **empty) {
  uint32_t *link = &roots[key >> (KEY_BITS - ROOT_BITS)];
  for (uint64_t path = key << ROOT_BITS;; path <<= EVENT_BRANCH_BITS) {
    uint32_t number = load_acquire(*link);
    if (!number) {
      *empty = link;
      return NULL;
    }
    struct event_node *node = node_numbered(number);
    if (node->key == key)
      return node;
    link = &node->children[path >> (KEY_BITS - EVENT_BRANCH_BITS)];
  }
}

/* Of two threads that add one key at once, both get the winner's event. */
static uint32_t add(uint64_t key, const struct history_stack *stack, uint32_t thread) {
  enum { MAX_NUMBER = EVENT_FIRST_PAIR - 1 };
  if (load_relaxed(last_number) >= MAX_NUMBER)
    return 0;
  uint32_t number = __atomic_add_fetch(&last_number, 1, __ATOMIC_RELAXED);
  if (number > MAX_NUMBER || !os_map_once((void **)&event_chunks[number / EVENTS_PER_CHUNK],
                                          EVENTS_PER_CHUNK * sizeof(struct event_node)))
    return 0;
  struct event_node *node = node_numbered(number), *winner;
  *node = (struct event_node){.key = key, .event = {stack, thread, number}};
  for (uint32_t *link; !(winner = search(key, &link));) {
    uint32_t none = 0;
    uint32_t *volatile clean_link = link; /* see bucket_index in history.c */
    cas_release(*clean_link, &none, number);
  }
  return winner->event.number;
}

static const uintptr_t *next_frame(const uintptr_t *frame) {
  return frame[1] ? &frame[1] : (const uintptr_t *)frame[2];
}

size_t history_stack_frames(const struct history_stack *stack, uintptr_t *pcs) {
  const uintptr_t *frame = stack->words;
  pcs[0] = *frame;
  for (size_t i = 1; i < stack->depth; i++)
    pcs[i] = *(frame = next_frame(frame));
  return stack->depth;
}

/* The most outer frames of a trace that are also a run of frames in `other`, but not the first of
 * either. Sets `*shared` to where that run starts. */
static size_t count_shared(const struct trace *trace, const struct history_stack *other,
                           const uintptr_t **shared) {
  uintptr_t pcs[other->depth];
  size_t most = 0, start = 0;
  for (size_t end = history_stack_frames(other, pcs); end > most + 1; end--) {
    size_t theirs = end, ours = trace->depth;
    for (; theirs > 1 && ours > 1 && pcs[theirs - 1] == trace->pcs[ours - 1]; ours--)
      theirs--;
    if (end - theirs > most) {
      most = end - theirs;
      start = theirs;
    }
  }
  for (*shared = other->words; start; start--)
    *shared = next_frame(*shared);
  return most;
}

/* A recursion makes any number of stacks, each much like the one before. */
static COLD uint32_t add_stack(uint64_t key, const struct trace *trace, uint32_t thread) {
  enum { LINK_WORDS = 2 };
  static OS_THREAD_LOCAL const struct history_stack *previous;
  const uintptr_t *outer = NULL;
  size_t shared = previous ? count_shared(trace, previous, &outer) : 0;
  bool is_linked = shared > LINK_WORDS;
  size_t own = trace->depth - (is_linked ? shared : 0);
  struct history_stack *stack =
      arena_alloc(sizeof *stack + (own + (is_linked ? LINK_WORDS : 0)) * sizeof stack->words[0]);
  if (!stack)
    return 0;
  stack->depth = trace->depth;
  memcpy(stack->words, trace->pcs, own * sizeof stack->words[0]);
  if (is_linked) {
    stack->words[own] = 0;
    stack->words[own + 1] = (uintptr_t)outer;
  }
  store_release(previous, stack); /* for a signal handler */
  return add(key, stack, thread);
}

/* What the thread adds to the number of a first event; 0 if the table of threads is full. */
static uint32_t own_share(uint32_t thread) {
  static uint32_t next_index = EVENT_FIRST_PAIR / EVENT_PAIR_STEP; /* relaxed atomic */
  static OS_THREAD_LOCAL uint32_t own_index;
  if (likely(own_index && event_threads[own_index] == thread)) /* as it is not after a fork */
    return own_index * EVENT_PAIR_STEP;
  uint32_t index = load_relaxed(next_index);
  if (index >= EVENT_THREAD_COUNT ||
      (index = fetch_add_relaxed(next_index, 1)) >= EVENT_THREAD_COUNT)
    return 0;
  event_threads[index] = thread;
  own_index = index;
  return index * EVENT_PAIR_STEP;
}

static NOINLINE uint32_t add_repeat(const struct event_node *first, uint32_t thread) {
  uint32_t *link;
  const struct event_node *node = search(trace_extend_key(first->key, thread), &link);
  if (!node && load_relaxed(repeats) >= MAX_REPEATS) {
    thread = 0;
    node = search(trace_extend_key(first->key, thread), &link);
  }
  if (node)
    return node->event.number;
  fetch_add_relaxed(repeats, 1);
  return add(trace_extend_key(first->key, thread), first->event.stack, thread);
}

static NOINLINE uint32_t repeat(const struct event_node *first, uint32_t thread) {
  uint32_t share = first->event.number < EVENT_PAIR_STEP ? own_share(thread) : 0;
  return share ? first->event.number + share : add_repeat(first, thread);
}

/* The stack's own key leads to its first event. */
uint32_t event_of_known_stack(uint64_t key, uint32_t thread) {
  uint32_t *link;
  const struct event_node *first = search(key, &link);
  if (unlikely(!first))
    return 0;
  return likely(first->event.thread == thread) ? first->event.number : repeat(first, thread);
}

uint32_t event_for(uint64_t key, const struct trace *trace, uint32_t thread) {
  return event_of_known_stack(key, thread)
             ?: add_stack(key, trace, thread) ? event_of_known_stack(key, thread)
                                              : 0;
}

uint32_t events_count(void) { return smaller(load_relaxed(last_number), EVENT_FIRST_PAIR - 1); }

/* Stacks share their outer frames, so some may be marked already. */
static bool mark_frames(const struct history_stack *stack, uintptr_t start, uintptr_t end,
                        uintptr_t mark) {
  bool any = false;
  const uintptr_t *frame = stack->words;
  for (size_t i = 0; i < stack->depth; i++) {
    if (i)
      frame = next_frame(frame);
    if (*frame - start < end - start)
      store_relaxed(*(uintptr_t *)frame, *frame | mark);
    any |= (*frame ^ mark) - start < end - start;
  }
  return any;
}

/* A leaf leaves the trie, so that searches do not lengthen with each reloading. A node that is
 * added to it just then is lost with it, and its stack is merely stored again. */
static void retire(struct event_node *node) {
  uint64_t key = node->key;
  node->key = trace_extend_key(key, INTPTR_MAX); /* no frame or thread has that value */
  for (size_t i = 0; i < COUNT_OF(node->children); i++)
    if (load_relaxed(node->children[i]))
      return;
  uint32_t *link = &roots[key >> (KEY_BITS - ROOT_BITS)], number;
  for (uint64_t path = key << ROOT_BITS;
       (number = load_acquire(*link)) && number != node->event.number; path <<= EVENT_BRANCH_BITS)
    link = &node_numbered(number)->children[path >> (KEY_BITS - EVENT_BRANCH_BITS)];
  if (number)
    store_relaxed(*link, 0);
}

size_t events_retire(uint32_t first, uintptr_t start, uintptr_t end, uintptr_t mark) {
  size_t count = 0;
  for (uint32_t number = events_count(); number && number >= first; number--) {
    if (!load_acquire(event_chunks[number / EVENTS_PER_CHUNK]))
      continue;
    struct event_node *node = node_numbered(number);
    const struct history_stack *stack = load_acquire(node->event.stack);
    if (stack && mark_frames(stack, start, end, mark)) {
      retire(node);
      count++;
    }
  }
  return count;
}
