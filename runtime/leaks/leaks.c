/* Runs the leak check and prints its report. */
#include "leaks/leaks.h"

#include "heap/heap.h"
#include "leaks/exit_caller.h"
#include "leaks/roots.h"
#include "os/options.h"
#include "os/text.h"
#include "report/arena.h"
#include "report/ending.h"
#include "report/frames.h"
#include "report/session.h"

#include <pthread.h>
#include <sys/single_threaded.h>
#include <unistd.h>

enum { LEAK_STATUS = 23, GROUP_BUCKET_COUNT = 4093, MAX_PRINTED_GROUPS = 100 };

/* Leaks from one stack, or of one size if no stack was recorded. */
struct group {
  struct group *next;
  struct history_event allocated;
  size_t object_size; /* 0 if there is a stack */
  bool indirect;
  uintptr_t example;
  size_t bytes;
  size_t count; /* 0 once printed */
};

struct check {
  struct exit_caller exit;
  struct paused_thread caller;
  struct marking marking;
  const char *obstacle; /* why there is no result, or NULL */
  struct group **groups;
  size_t group_count;
  size_t bytes;
  size_t count;
};

static bool lost_threads; /* written in a new child, which has one thread */

static void add_to_group(struct check *check, const struct marked_object *object) {
  const struct history_record *record = history_find(object->base);
  struct group key = {.indirect = object->reach == REACHED_BY_LEAK, .example = object->base};
  if (record && record->allocated.stack)
    key.allocated = record->allocated;
  else
    key.object_size = object->size;

  struct group **bucket =
      &check->groups[((uintptr_t)key.allocated.stack + key.object_size) % GROUP_BUCKET_COUNT];
  struct group *group = *bucket;
  while (group && (group->allocated.stack != key.allocated.stack ||
                   group->object_size != key.object_size || group->indirect != key.indirect))
    group = group->next;
  if (!group && (group = arena_alloc(sizeof *group))) {
    *group = key;
    group->next = *bucket;
    *bucket = group;
    check->group_count++;
  }
  if (group) {
    group->bytes += object->size;
    group->count++;
  }
  check->bytes += object->size;
  check->count++;
}

static void find_leaks(void *context) {
  struct check *check = context;
  enum pause_result paused = pause_threads(&check->caller.next);
  if (paused == PAUSE_FAILED) {
    check->obstacle = "the threads in /proc/self/task could not be paused";
  } else if (!(check->groups = arena_alloc(GROUP_BUCKET_COUNT * sizeof(struct group *))) ||
             !marking_start(&check->marking)) {
    check->obstacle = "out of memory";
  } else if (!roots_mark(&check->marking, &check->caller, paused == PAUSED_ALL)) {
    check->obstacle = "/proc/self/maps cannot be read";
  } else {
    marking_add_roots(&check->marking, (uintptr_t)check->exit.registers,
                      (uintptr_t)(check->exit.registers + MAX_SAVED_REGISTERS));
    marking_finish(&check->marking);
    for (size_t i = 0; i < check->marking.capacity; i++) {
      const struct marked_object *object = &check->marking.objects[i];
      if (object->base && object->reach != REACHED_BY_ROOT)
        add_to_group(check, object);
    }
  }
}

/* Direct leaks come first, since mending them mends the rest. */
static struct group *next_to_print(const struct check *check) {
  struct group *best = NULL;
  for (size_t i = 0; i < GROUP_BUCKET_COUNT; i++)
    for (struct group *group = check->groups[i]; group; group = group->next)
      if (group->count && (!best || group->indirect < best->indirect ||
                           (group->indirect == best->indirect && group->bytes > best->bytes)))
        best = group;
  return best;
}

static void print_leaks(const struct check *check) {
  text_print("==%d==ERROR: Palloc: detected memory leaks\n\n", (int)getpid());
  size_t printed = 0;
  for (struct group *group; printed < MAX_PRINTED_GROUPS && (group = next_to_print(check));) {
    text_print("%s leak of %zu byte(s) in %zu object(s), %sat %p\n",
               group->indirect ? "Indirect" : "Direct", group->bytes, group->count,
               group->count > 1 ? "one " : "", (void *)group->example);
    frames_print_event("allocated", group->allocated);
    group->count = 0;
    printed++;
  }
  if (printed < check->group_count)
    text_print("%zu more group(s) of leaks are not shown\n", check->group_count - printed);
  if (!options()->record_stacks)
    text_print("To see where they were allocated, add record_stacks=1 to PALLOC_OPTIONS\n");
  text_print("SUMMARY: Palloc: %zu byte(s) leaked in %zu allocation(s).\n", check->bytes,
             check->count);
}

static void run_check(void *context) {
  struct check *check = context;
  heap_freeze();
  if (!session_try(find_leaks, check))
    check->obstacle = "the heap is damaged";
  resume_threads();
  heap_thaw();
  if (check->obstacle)
    text_print("Palloc: no leak check was made: %s\n", check->obstacle);
  else if (check->count)
    print_leaks(check);
}

/* Its frame is below the part of the stack that is scanned, as it comes to hold object addresses.
 */
static __attribute__((noinline)) bool has_leaks(uintptr_t stack_pointer) {
  struct check check = {.exit = {.stack_pointer = stack_pointer}};
  exit_caller_find(&check.exit);
  check.caller = (struct paused_thread){NULL, check.exit.stack_pointer, (uintptr_t)pthread_self()};
  session_run(run_check, &check);
  return !check.obstacle && check.count;
}

static int check_now(void) {
  __builtin_unwind_init(); /* Spills the registers in which our callers may keep pointers. */
  volatile uintptr_t marker = 0;
  return !lost_threads && has_leaks((uintptr_t)&marker) ? LEAK_STATUS : 0;
}

/* The registers and pthread keys of the parent's other threads are gone, and what they held would
 * look leaked. */
static void note_fork(void) { lost_threads |= !__libc_single_threaded; }

void leaks_check_at_exit(void) {
  pthread_atfork(NULL, NULL, note_fork);
  ending_check_at_exit(check_now);
}
