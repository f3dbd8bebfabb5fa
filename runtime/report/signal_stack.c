/* Gives threads their signal stacks, and takes them back at thread exit. */
#include "report/signal_stack.h"

#include "os/export.h"
#include "os/memory.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <threads.h>

/* A report moves to its own stack at once, but the program's SA_ONSTACK handlers run here too. */
#define SIGNAL_STACK_SIZE (256 * KIB)

static pthread_key_t stack_key;
static bool enabled; /* set once, with release order, after stack_key */

/* Not os_map: the program's pointers live here, so the leak check has to look. */
static void *map_stack(void) {
  void *memory =
      mmap(NULL, SIGNAL_STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return memory == MAP_FAILED ? NULL : memory;
}

static void release_stack(void *memory) {
  stack_t current;
  stack_t none = {.ss_flags = SS_DISABLE};
  if (sigaltstack(NULL, &current) != 0 ||
      (current.ss_sp == memory && sigaltstack(&none, NULL) != 0))
    return; /* The thread is exiting from a handler, and still stands on it. */
  munmap(memory, SIGNAL_STACK_SIZE);
}

static void adopt_stack(void *memory) {
  stack_t current;
  stack_t ours = {.ss_sp = memory, .ss_size = SIGNAL_STACK_SIZE};
  if (sigaltstack(NULL, &current) != 0 || !(current.ss_flags & SS_DISABLE) ||
      sigaltstack(&ours, NULL) != 0 || pthread_setspecific(stack_key, memory) != 0)
    release_stack(memory);
}

/* Only an executable replaces pthread_create, so a preloaded heap leaves threads alone. */
#ifndef PALLOC_SHARED_LIBRARY
typedef int create_function(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

/* In a -static link this is libc's own function. The mention of thrd_create, which calls it, is
 * what draws it out of libc.a. */
__attribute__((weak)) create_function __pthread_create;
__attribute__((used)) static __typeof__(thrd_create) *const keep_libc_create = thrd_create;

static create_function *find_libc_create(void) {
  static create_function *found; /* relaxed atomic; every writer stores the same */
  create_function *create = __atomic_load_n(&found, __ATOMIC_RELAXED);
  if (!create) {
    create =
        __pthread_create ? __pthread_create : (create_function *)dlsym(RTLD_NEXT, "pthread_create");
    __atomic_store_n(&found, create, __ATOMIC_RELAXED);
  }
  return create;
}

/* dlsym takes the loader's lock, which a later caller's creator may hold while waiting for it. */
__attribute__((constructor)) static void find_libc_create_early(void) { find_libc_create(); }

/* Travels to the new thread at the bottom of its signal stack. */
struct launch {
  void *(*routine)(void *);
  void *argument;
};

static void *start_thread(void *memory) {
  struct launch launch = *(struct launch *)memory;
  *(struct launch *)memory = (struct launch){NULL, NULL};
  adopt_stack(memory);
  return launch.routine(launch.argument);
}

EXPORT_REPLACEABLE int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                                      void *(*routine)(void *), void *argument) {
  create_function *create = find_libc_create();
  if (!create)
    return ENOSYS;
  struct launch *launch = __atomic_load_n(&enabled, __ATOMIC_ACQUIRE) ? map_stack() : NULL;
  if (!launch)
    return create(thread, attributes, routine, argument);
  *launch = (struct launch){routine, argument};
  int error = create(thread, attributes, start_thread, launch);
  if (error)
    munmap(launch, SIGNAL_STACK_SIZE);
  return error;
}
#endif

void signal_stacks_enable(void) {
  if (pthread_key_create(&stack_key, release_stack) != 0)
    return;
  __atomic_store_n(&enabled, true, __ATOMIC_RELEASE);
  void *memory = map_stack();
  if (memory)
    adopt_stack(memory);
}
