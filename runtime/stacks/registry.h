/* The registry of the program's stacks. It takes no lock, so it is safe in a signal handler, after
 * a fork, and while other threads are paused. A walk pays one word for 64 stacks that have ended.
 */
#ifndef PALLOC_STACKS_REGISTRY_H
#define PALLOC_STACKS_REGISTRY_H

#include "stacks/extent.h"

enum stack_kind { STACK_OF_THREAD, STACK_OF_FIBER, STACK_FAKE, STACK_KIND_COUNT };

/* Relaxed atomics, which whoever has taken the record writes. A visitor may read a top of one stack
 * with the size of the next, and the stack may be unmapped by then. */
struct stack {
  uintptr_t top; /* 0 until it is known */
  size_t size;
  void *(*routine)(void *); /* a thread's, which pthread_create was given */
  void *argument;
  uint32_t birth; /* what the thread watcher said of that call */
  int clock;      /* a thread's processor clock */
  /* The sweeping thread's: that clock at its last look, and the bytes that it then found in use. */
  uint64_t seen_ns;
  size_t seen_size;
};

/* Hears of each pthread_create, and hands a number from the call to the new thread. */
struct thread_watcher {
  uint32_t (*on_create)(uintptr_t pc);
  void (*on_start)(uint32_t birth); /* unless that number is 0 */
};

/* Relaxed atomic, set at most once. */
extern INTERNAL const struct thread_watcher *thread_watcher;

/* A free record, all zero or as its last user left it. NULL if there is no memory. */
struct stack *stacks_take(enum stack_kind kind);

/* A record is visited from when it is taken until it is hidden, even if it is given back. */
void stacks_hide(struct stack *stack);
void stacks_give_back(struct stack *stack);

/* Memory of this size that goes with the record, for all its users. NULL if there is none. */
#define SIGNAL_STACK_SIZE ((size_t)256 << 10)
void *stacks_signal_stack(struct stack *stack);

/* Nothing says when a fiber has ended, so it stays until its stack is found unmapped or a newer one
 * pushes it out. Naming a stack again is cheap. */
void stacks_add_fiber(struct stack_range range);
void stacks_drop_fiber(struct stack *stack);

void stacks_visit(enum stack_kind kind, void (*visit)(struct stack *stack, void *context),
                  void *context);

/* Visits the variables that are in use in a fake stack, which can be read without a fault. It is
 * set before the first such record is taken. */
typedef void range_visitor(uintptr_t start, uintptr_t end, void *context);
extern INTERNAL void (*palloc_visit_fake_stack)(struct stack *, range_visitor *, void *context);

#endif
