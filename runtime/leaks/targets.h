/* What the two ways of pausing threads share: the list of threads, and the wait for each. */
#ifndef PALLOC_LEAKS_TARGETS_H
#define PALLOC_LEAKS_TARGETS_H

#include "leaks/pause.h"
#include "leaks/procfs.h"

struct target {
  struct target *next;
  int entry;
  bool has_refused;
  bool has_paused; /* with release order, after `thread` */
  struct paused_thread thread;
  struct waiting_call call; /* for a signal: what the thread was doing just before */
  int held_signal;          /* for ptrace: one that the thread was about to take */
  void *buffer;             /* the method's, which stays with the record for its next thread */
};

struct pause_method {
  /* Tells the thread to pause. False if that is refused. */
  bool (*ask)(struct target *target);
  /* Sets has_paused if it has. NULL if the thread does that itself. */
  void (*poll)(struct target *target);
};

/* Empties the list, and then pauses threads until there is no new one. */
enum pause_result targets_pause(const struct pause_method *method, uint64_t deadline_ms);

/* Safe in a signal handler. */
struct target *targets_first(void);

#endif
