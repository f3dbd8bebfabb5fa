/* Follows each thread from its start to its exit. In a sandbox, which may forbid sigaltstack, a new
 * thread gets no signal stack and an old one keeps its own for good. */
#include "stacks/threads.h"

#include "os/memory.h"
#include "os/replaced.h"
#include "os/sandbox.h"
#include "os/thread.h"
#include "stacks/registry.h"

#include <pthread.h>
#include <signal.h>
#include <threads.h>

/* For a thread that pthread_create has not told us of. */
#define GUESSED_STACK_SIZE MIB

void (*palloc_forget_thread)(struct stack_range left);

static pthread_once_t exit_key_once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_key; /* these two are written under exit_key_once */
static bool has_exit_key;
static bool wants_signal_stacks; /* relaxed atomic */

static OS_THREAD_LOCAL struct {
  bool has_entered;     /* stays set after the thread's exit */
  bool knows_size;      /* the record's is no guess */
  struct stack *record; /* or NULL */
  void *signal_stack;   /* the record's, if the kernel was given it */
} own;

/* The kernel's stack_t is libc's. */
static bool swap_stacks(const stack_t *wanted, stack_t *previous) {
  return os_optional_syscall(SYS_sigaltstack, wanted, previous) == 0;
}

static void add_signal_stack(void) {
  stack_t current = {0}, ours = {.ss_size = SIGNAL_STACK_SIZE};
  if (own.record && swap_stacks(NULL, &current) && current.ss_flags & SS_DISABLE &&
      (ours.ss_sp = stacks_signal_stack(own.record)) && swap_stacks(&ours, NULL))
    own.signal_stack = ours.ss_sp;
}

/* Fails if the thread is exiting from a handler, and still stands on it. */
static bool remove_signal_stack(void) {
  stack_t current = {0}, none = {.ss_flags = SS_DISABLE};
  if (!swap_stacks(NULL, &current) ||
      (current.ss_sp == own.signal_stack && !swap_stacks(&none, NULL)))
    return false;
  os_purge(own.signal_stack, SIGNAL_STACK_SIZE);
  return true;
}

static void discard(struct stack *record) {
  stacks_hide(record);
  store_relaxed(record->top, 0);
  store_relaxed(record->argument, NULL);
  stacks_give_back(record);
}

/* The lowest page is left out: the top is rounded, and the stack may be an array of the program's.
 */
static struct stack_range used_part(const struct stack *record) {
  size_t size = load_relaxed(record->size);
  uintptr_t low = own.knows_size ? thread_stack_top() - size : thread_stack().low;
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (!low || !thread_stack_top_above(here))
    return (struct stack_range){0, 0};
  return (struct stack_range){low + os_page_size(), here};
}

static void leave(void *record) {
  void (*forget)(struct stack_range) = load_relaxed(palloc_forget_thread);
  if (forget)
    forget(used_part(record));
  own.record = NULL;
  if (!own.signal_stack || remove_signal_stack())
    discard(record);
  else
    stacks_hide(record);
}

static void create_exit_key(void) { has_exit_key = pthread_key_create(&exit_key, leave) == 0; }

static void enter(struct stack *record) {
  own.has_entered = true;
  if (!record)
    return;
  KEEP_ERRNO;
  store_relaxed(record->clock, os_thread_clock());
  store_release(record->top, thread_stack_top());
  pthread_once(&exit_key_once, create_exit_key);
  if (has_exit_key && pthread_setspecific(exit_key, record) == 0)
    own.record = record;
  else
    discard(record);
}

void stacks_enter_thread(void) {
  if (own.has_entered)
    return;
  struct stack *record = stacks_take(STACK_OF_THREAD);
  if (record)
    store_relaxed(record->size, GUESSED_STACK_SIZE);
  enter(record);
}

void stacks_enable_signal_stacks(void) {
  os_check_for_sandbox();
  store_relaxed(wants_signal_stacks, true);
  stacks_enter_thread();
  add_signal_stack();
}

static void discard_unless_own(struct stack *record, void *unused) {
  (void)unused;
  if (record != own.record)
    discard(record);
}

void stacks_forget_other_threads(void) { stacks_visit(STACK_OF_THREAD, discard_unless_own, NULL); }

/* Only an executable replaces pthread_create, so a preloaded heap leaves threads alone. */
#ifndef PALLOC_SHARED_LIBRARY
typedef int create_function(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

/* The mention of thrd_create, which calls libc's own function, draws that out of libc.a. */
__attribute__((used)) static __typeof__(thrd_create) *const keep_libc_create = thrd_create;

static create_function *find_libc_create(void) {
  return NEXT_DEFINITION(pthread_create) ?: (void *)static_libc_function;
}

/* dlsym takes the loader's lock, which a later caller's creator may hold while waiting for it. */
__attribute__((constructor)) static void find_libc_create_early(void) { find_libc_create(); }

static size_t stack_size_for(const pthread_attr_t *attributes) {
  size_t size = 0;
  pthread_attr_t defaults;
  if (attributes) {
    pthread_attr_getstacksize(attributes, &size);
  } else if (pthread_attr_init(&defaults) == 0) {
    pthread_attr_getstacksize(&defaults, &size);
    pthread_attr_destroy(&defaults);
  }
  return size;
}

/* Once the record has a top, the leak check looks for the argument in the thread itself. */
static void *start_thread(void *value) {
  struct stack *record = value;
  void *(*routine)(void *) = record->routine;
  void *argument = load_relaxed(record->argument);
  own.knows_size = !own.has_entered;
  if (record->birth)
    load_relaxed(thread_watcher)->on_start(record->birth);
  if (own.has_entered) /* in a signal handler */
    discard(record);
  else
    enter(record);
  set_thread_base((uintptr_t)__builtin_frame_address(0));
  void (*forget)(struct stack_range) = load_relaxed(palloc_forget_thread);
  if (forget)
    forget((struct stack_range){0, 0});
  if (load_relaxed(wants_signal_stacks))
    add_signal_stack();
  return routine(argument);
}

EXPORT_REPLACEABLE int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                                      void *(*routine)(void *), void *argument) {
  create_function *create = find_libc_create();
  if (!create)
    return ENOSYS;
  struct stack *record = stacks_take(STACK_OF_THREAD);
  if (!record)
    return create(thread, attributes, routine, argument);
  const struct thread_watcher *watcher = load_relaxed(thread_watcher);
  record->birth = watcher ? watcher->on_create(CALLER) : 0;
  record->routine = routine;
  store_relaxed(record->argument, argument);
  store_relaxed(record->size, stack_size_for(attributes));
  int error = create(thread, attributes, start_thread, record);
  if (error)
    discard(record);
  return error;
}
#endif
