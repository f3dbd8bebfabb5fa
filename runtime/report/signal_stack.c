/* Gives threads their signal stacks, and takes them back at thread exit. In a sandbox, which may
 * forbid sigaltstack, a new thread gets none and an old one keeps its own for good. */
#include "report/signal_stack.h"

#include "os/export.h"
#include "os/ledger.h"
#include "os/memory.h"
#include "os/sandbox.h"
#include "os/stack.h"
#include "sweep/sweep.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <threads.h>

/* A report moves to its own stack at once, but the program's SA_ONSTACK handlers run here too. */
#define SIGNAL_STACK_SIZE (256 * KIB)

/* Stacks come in slabs, so that a thread costs the process no mapping for its own. Each slab has
 * twice as many as the last, up to this. */
#define MAX_SLAB_STACKS 32

struct signal_stack {
  bool taken; /* atomic */
  void *memory;
  void *(*routine)(void *); /* these three travel to the new thread */
  void *argument;
  size_t own_stack_size;
};

/* Lies above its stacks, out of reach of one that overflows. Never unmapped. */
struct slab {
  struct slab *next;
  size_t count;
  struct signal_stack stacks[MAX_SLAB_STACKS];
};

static struct slab *slabs; /* newest first; by compare-and-swap with release order */
static pthread_key_t stack_key;
static bool enabled; /* set once, with release order, after stack_key */

/* Returns the slab's first stack, taken. */
static struct signal_stack *add_slab(struct slab *newest) {
  size_t count = !newest                           ? 1
                 : newest->count < MAX_SLAB_STACKS ? 2 * newest->count
                                                   : MAX_SLAB_STACKS;
  size_t size = count * SIGNAL_STACK_SIZE + align_up(sizeof(struct slab), os_page_size());
  char *memory = os_map(size);
  if (!memory)
    return NULL;
  ledger_remove(memory,
                size); /* The program's pointers live here, so the leak check has to look. */
  if (count > 1)
    os_advise_huge_pages(memory, size, false);
  struct slab *slab = (struct slab *)(memory + count * SIGNAL_STACK_SIZE);
  slab->next = newest;
  slab->count = count;
  for (size_t i = 0; i < count; i++)
    slab->stacks[i] =
        (struct signal_stack){.taken = i == 0, .memory = memory + i * SIGNAL_STACK_SIZE};
  while (!__atomic_compare_exchange_n(&slabs, &slab->next, slab, true, __ATOMIC_RELEASE,
                                      __ATOMIC_RELAXED))
    continue;
  return slab->stacks;
}

static struct signal_stack *take_stack(void) {
  struct slab *newest = __atomic_load_n(&slabs, __ATOMIC_ACQUIRE);
  for (struct slab *slab = newest; slab; slab = slab->next)
    for (struct signal_stack *stack = slab->stacks; stack < slab->stacks + slab->count; stack++)
      if (!__atomic_load_n(&stack->taken, __ATOMIC_RELAXED) &&
          !__atomic_exchange_n(&stack->taken, true, __ATOMIC_ACQUIRE))
        return stack;
  return add_slab(newest);
}

static void give_back(struct signal_stack *stack) {
  stack->argument = NULL;
  __atomic_store_n(&stack->taken, false, __ATOMIC_RELEASE);
}

/* The kernel's stack_t is libc's. */
static bool swap_stacks(const stack_t *wanted, stack_t *previous) {
  return os_optional_syscall(SYS_sigaltstack, wanted, previous) == 0;
}

static void release_stack(void *value) {
  struct signal_stack *stack = value;
  stack_t current = {0};
  stack_t none = {.ss_flags = SS_DISABLE};
  if (!swap_stacks(NULL, &current) || (current.ss_sp == stack->memory && !swap_stacks(&none, NULL)))
    return; /* The thread may be exiting from a handler, and still stand on it. */
  os_purge(stack->memory, SIGNAL_STACK_SIZE);
  give_back(stack);
}

static void adopt_stack(struct signal_stack *stack) {
  stack_t current = {0};
  stack_t ours = {.ss_sp = stack->memory, .ss_size = SIGNAL_STACK_SIZE};
  if (!__atomic_load_n(&enabled, __ATOMIC_ACQUIRE) || !swap_stacks(NULL, &current) ||
      !(current.ss_flags & SS_DISABLE) || !swap_stacks(&ours, NULL))
    give_back(stack);
  else if (pthread_setspecific(stack_key, stack) != 0)
    release_stack(stack);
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

static void *start_thread(void *value) {
  struct signal_stack *stack = value;
  void *(*routine)(void *) = stack->routine;
  void *argument = stack->argument;
  stack->argument = NULL;
  sweep_add_thread(stack->own_stack_size, argument);
  adopt_stack(stack);
  return routine(argument);
}

EXPORT_REPLACEABLE int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                                      void *(*routine)(void *), void *argument) {
  create_function *create = find_libc_create();
  if (!create)
    return ENOSYS;
  struct signal_stack *stack = take_stack();
  if (!stack)
    return create(thread, attributes, routine, argument);
  stack->routine = routine;
  stack->argument = argument;
  stack->own_stack_size = os_stack_size_for(attributes);
  int error = create(thread, attributes, start_thread, stack);
  if (error)
    give_back(stack);
  return error;
}
#endif

void signal_stacks_enable(void) {
  os_check_for_sandbox();
  if (pthread_key_create(&stack_key, release_stack) != 0)
    return;
  __atomic_store_n(&enabled, true, __ATOMIC_RELEASE);
  struct signal_stack *stack = take_stack();
  if (stack)
    adopt_stack(stack);
}
