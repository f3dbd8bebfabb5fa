/* A table by thread id. The kernel counts ids up, so a thread that has ended stays for long. */
#include "report/lineage.h"

#include "os/memory.h"
#include "os/options.h"
#include "os/text.h"
#include "os/thread.h"
#include "report/frames.h"
#include "stacks/registry.h"

enum { PLACE_COUNT = 1 << 16, MAX_PRINTED = 32 };

/* Relaxed atomics, which each thread writes as it starts. */
struct birth {
  uint32_t thread, event;
};

static struct birth *births; /* set once */

static void record_birth(uint32_t event) {
  struct birth *table = os_map_once((void **)&births, PLACE_COUNT * sizeof *births);
  uint32_t thread = (uint32_t)os_thread_id();
  if (table) {
    store_relaxed(table[thread % PLACE_COUNT].event, event);
    store_relaxed(table[thread % PLACE_COUNT].thread, thread);
  }
}

__attribute__((constructor(101))) static void start(void) {
  static const struct thread_watcher watcher = {history_capture, record_birth};
  if (options()->as_asan && options()->record_stacks)
    store_relaxed(thread_watcher, &watcher);
}

static struct history_event birth_of(uint32_t thread) {
  struct birth *table = load_acquire(births);
  bool known = table && load_relaxed(table[thread % PLACE_COUNT].thread) == thread;
  return event_numbered(known ? load_relaxed(table[thread % PLACE_COUNT].event) : 0);
}

static bool is_among(uint32_t thread, const uint32_t *threads, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (threads[i] == thread)
      return true;
  return false;
}

void lineage_print(const uint32_t *threads, size_t count) {
  uint32_t printed[MAX_PRINTED];
  size_t total = 0;
  for (size_t i = 0; i < count; i++) {
    for (uint32_t thread = threads[i]; total < MAX_PRINTED && !is_among(thread, printed, total);) {
      struct history_event birth = birth_of(thread);
      if (!birth.stack)
        break;
      printed[total++] = thread;
      text_print("Thread %u ", thread);
      frames_print_event("created", birth);
      if (options()->print_full_thread_history)
        thread = birth.thread;
    }
  }
}
