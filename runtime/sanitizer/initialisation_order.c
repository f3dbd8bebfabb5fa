/* Finds an initialiser that uses another file's global too early. While one runs, the globals that
 * it must not use are poisoned. */
#include "checks/slow_path/check.h"
#include "objects/operations.h"
#include "os/loaded.h"
#include "os/lock.h"
#include "os/options.h"
#include "report/arena.h"

#include <pthread.h>

int __cxa_thread_atexit_impl(void (*handler)(void *), void *argument, void *in_module);

struct late_global {
  uintptr_t base;
  bool is_poisoned;
};

/* One source file's globals that have a dynamic initialiser. */
struct unit {
  struct unit *next;
  const uintptr_t *key;
  unsigned long long batch; /* the same for the modules that were loaded together */
  bool has_started;
  uintptr_t thread; /* that is running one of its initialisers, or 0 */
  size_t count;
  struct late_global globals[];
};

bool __palloc_initialiser_runs;

static struct os_lock lock;
/* Under the lock. An initialiser may load a library, so several may be running: the latest is the
 * first of them here. */
static struct unit *units;

static bool is_on(void) {
  return options()->check_initialization_order || options()->strict_init_order;
}

static int read_load_count(struct dl_phdr_info *info, size_t size, void *count) {
  (void)size;
  *(unsigned long long *)count = info->dlpi_adds;
  return 1;
}

/* A global that the program has poisoned a part of keeps that poison instead. */
static void set_poison(struct late_global *global, bool is_wanted) {
  if (global->is_poisoned == is_wanted)
    return;
  struct object object = object_at(global->base);
  if (object.kind != OBJECT_GLOBAL || object.base != global->base ||
      (is_wanted && is_diverted(object.end_word)))
    return;
  if (is_wanted)
    object_restrict(object.base, object.end, POISON_OF_ORDER);
  else
    object_resize(object.base, object.end - object.base);
  global->is_poisoned = is_wanted;
}

/* What was there before a dlopen comes first in every run. */
static bool is_off_limits(const struct unit *unit, const struct unit *running) {
  return running && !unit->thread &&
         (!unit->has_started || (options()->strict_init_order && unit->batch == running->batch));
}

static void update_poison(void) {
  const struct unit *running = units;
  while (running && !running->thread)
    running = running->next;
  /* Other threads have every right to a global that is initialised. */
  if (running && options()->strict_init_order)
    store_relaxed(poison_excuses.order_thread, running->thread);
  for (struct unit *unit = units; unit; unit = unit->next)
    for (size_t i = 0; i < unit->count; i++)
      set_poison(&unit->globals[i], is_off_limits(unit, running));
  store_relaxed(__palloc_initialiser_runs, running != NULL);
}

static struct unit **find_unit(const uintptr_t *key) {
  struct unit **link = &units;
  while (*link && (*link)->key != key)
    link = &(*link)->next;
  return link;
}

static void abandon_initialisers(void *thread) {
  os_lock_acquire(&lock);
  for (struct unit *unit = units; unit; unit = unit->next)
    if (unit->thread == (uintptr_t)thread)
      unit->thread = 0;
  update_poison();
  os_lock_release(&lock);
}

/* An initialiser may call exit, and the destructors may then use anything. Only the thread's own
 * handlers are sure to run before all of those. */
static void watch_for_exit(uintptr_t thread) {
  static uintptr_t watched; /* relaxed atomic */
  if (exchange_relaxed(watched, thread) != thread)
    __cxa_thread_atexit_impl(abandon_initialisers, (void *)thread, &watched);
}

void __palloc_register_initialised(const uintptr_t *globals, size_t count) {
  struct unit *unit = is_on() ? arena_alloc(sizeof *unit + count * sizeof *unit->globals) : NULL;
  if (!unit)
    return;
  unit->key = globals;
  dl_iterate_phdr(read_load_count, &unit->batch);
  /* The loader may have bound a name to another module's global. */
  struct loaded module = loaded_at((uintptr_t)globals);
  for (size_t i = 0; i < count; i++)
    if (loaded_holds(&module, globals[i]))
      unit->globals[unit->count++].base = globals[i];
  os_lock_acquire(&lock);
  unit->next = units;
  units = unit;
  os_lock_release(&lock);
}

void __palloc_unregister_initialised(const uintptr_t *globals, size_t count) {
  (void)count;
  if (!is_on())
    return;
  os_lock_acquire(&lock);
  struct unit **link = find_unit(globals), *unit = *link;
  if (unit) {
    *link = unit->next;
    for (size_t i = 0; i < unit->count; i++)
      set_poison(&unit->globals[i], false);
  }
  os_lock_release(&lock);
}

static void set_running(const uintptr_t *key, uintptr_t thread) {
  os_lock_acquire(&lock);
  struct unit **link = find_unit(key), *unit = *link;
  if (unit) {
    *link = unit->next;
    unit->next = units;
    units = unit;
    unit->has_started = true;
    unit->thread = thread;
    update_poison();
  }
  os_lock_release(&lock);
}

void __palloc_begin_initialiser(const uintptr_t *globals) {
  if (!is_on())
    return;
  watch_for_exit((uintptr_t)pthread_self());
  set_running(globals, (uintptr_t)pthread_self());
}

void __palloc_end_initialiser(const uintptr_t *globals) {
  if (is_on())
    set_running(globals, 0);
}

/* The access has had its check of bounds. */
void __palloc_check_initialised(uintptr_t address, size_t size, uintptr_t how, uintptr_t pc) {
  struct object object = object_at(address);
  if (object.kind == OBJECT_GLOBAL && object_holds(&object, address, size) &&
      poison_met(object.end_word, address, size) == POISON_OF_ORDER)
    palloc_check_fully(address, address, size, how, (struct site){pc, NULL});
}
