/* Asks each thread to pause, and waits until it has. */
#include "leaks/targets.h"

#include "os/thread.h"
#include "report/arena.h"

enum {
  NAP_NANOSECONDS = 200000,
  ASLEEP_NAPS = 250, /* a thread that sleeps on for so long cannot hear us */
};

/* Whoever pauses the threads writes these. */
static struct target *targets; /* with release order */
static struct target *spares;

struct target *targets_first(void) { return load_acquire(targets); }

static bool has_nothing_to_pause(enum thread_state state) {
  return state == THREAD_GONE || state == THREAD_OF_KERNEL;
}

static bool ask_if_new(int entry, void *context) {
  const struct pause_method *method = context;
  for (const struct target *known = targets; known; known = known->next)
    if (known->entry == entry)
      return true;
  int id = procfs_thread_id(entry);
  if (!id || has_nothing_to_pause(procfs_thread_state(entry)))
    return true;
  struct target *target = spares ? spares : arena_alloc(sizeof *target);
  if (!target)
    return false;
  spares = target->next;
  *target =
      (struct target){.next = targets, .entry = entry, .thread.id = id, .buffer = target->buffer};
  store_release(targets, target);
  target->has_refused = !method->ask(target);
  return !target->has_refused || procfs_thread_state(entry) == THREAD_GONE;
}

static enum pause_result await(const struct pause_method *method, struct target *target,
                               uint64_t deadline_ms) {
  for (unsigned asleep = 0;; os_nap(NAP_NANOSECONDS)) {
    if (method->poll)
      method->poll(target);
    if (load_acquire(target->has_paused))
      return PAUSED_ALL;
    enum thread_state state = procfs_thread_state(target->entry);
    if (has_nothing_to_pause(state))
      return PAUSED_ALL;
    asleep = state == THREAD_ASLEEP ? asleep + 1 : 0;
    if (asleep > ASLEEP_NAPS)
      return PAUSED_SOME;
    if (os_now_ms() > deadline_ms)
      return PAUSE_FAILED;
  }
}

enum pause_result targets_pause(const struct pause_method *method, uint64_t deadline_ms) {
  while (targets) {
    struct target *target = targets;
    store_release(targets, target->next);
    target->next = spares;
    spares = target;
  }
  /* A thread may start another just before it pauses. Even after a failure, each that was asked is
   * waited for, so that it can be let go in good order. */
  enum pause_result worst = PAUSED_ALL;
  const struct target *earlier;
  do {
    earlier = targets;
    if (!procfs_visit_others(ask_if_new, (void *)method))
      worst = PAUSE_FAILED;
    for (struct target *target = targets; target != earlier; target = target->next) {
      enum pause_result result =
          target->has_refused ? PAUSED_ALL : await(method, target, deadline_ms);
      worst = result > worst ? result : worst;
    }
  } while (targets != earlier && worst != PAUSE_FAILED);
  return worst;
}
