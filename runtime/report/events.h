/* Each distinct stack is stored once, and each pair of a stack and a thread gets a small number.
 *
 * Debuggers read these structures from memory. Nothing is ever moved or freed, and a node is
 * complete before a release store links it in, so readers need no lock. */
#ifndef PALLOC_REPORT_EVENTS_H
#define PALLOC_REPORT_EVENTS_H

#include "report/trace.h"

enum { MAX_RECORDED_FRAMES = 256 };

/* One distinct stack. Only events_retire changes it. */
struct history_stack {
  uintptr_t depth;
  /* Return addresses, innermost first. A 0 after the first means that the next word is the address
   * of a return address in another stack, from which this one goes on. */
  uintptr_t words[];
};

/* Returns the depth, for which `pcs` must have room. */
size_t history_stack_frames(const struct history_stack *stack, uintptr_t *pcs);

/* All zero if it has not happened. */
struct history_event {
  const struct history_stack *stack;
  uint32_t thread; /* the kernel's thread id */
  uint32_t number;
};

#define EVENT_BRANCH_BITS 2
#define EVENTS_PER_CHUNK 16384
#define EVENT_CHUNK_COUNT 4096

/* A node of a trie over the keys' bits, which grows without ever being rebuilt. */
struct event_node {
  uint64_t key;
  uint32_t children[1 << EVENT_BRANCH_BITS]; /* numbers, each set once by compare-and-swap */
  struct history_event event;
};

/* Event n is entry n % EVENTS_PER_CHUNK of chunk n / EVENTS_PER_CHUNK. Each pointer is set once. */
extern INTERNAL struct event_node *event_chunks[EVENT_CHUNK_COUNT];

/* A stack's further events need no nodes while the numbers last. From EVENT_FIRST_PAIR on, a number
 * is the first event's plus EVENT_PAIR_STEP times an index into this table of threads. An entry is
 * written once, by its thread, before that makes any such number. */
#define EVENT_PAIR_STEP (1 << 20)
#define EVENT_THREAD_COUNT 4096
#define EVENT_FIRST_PAIR (EVENT_CHUNK_COUNT * EVENTS_PER_CHUNK)
extern INTERNAL uint32_t event_threads[EVENT_THREAD_COUNT];

/* The event's number, or 0 if there is no memory for it. `key` came with the trace. */
uint32_t event_for(uint64_t key, const struct trace *trace, uint32_t thread);

/* The same if a stack with this key has been stored, and otherwise 0. */
INTERNAL uint32_t event_of_known_stack(uint64_t key, uint32_t thread);

struct history_event event_numbered(uint32_t number);

/* The highest number that a node has. */
uint32_t events_count(void);

/* For code in [start, end) that has gone. Sets the bits of `mark` in each of its frames, in the
 * events from `first` on. No key finds those again. Returns how many they are. */
size_t events_retire(uint32_t first, uintptr_t start, uintptr_t end, uintptr_t mark);

#endif
