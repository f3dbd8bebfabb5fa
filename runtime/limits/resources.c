/* Lets a program lower its own RLIMIT_AS or RLIMIT_DATA, though the room table counts against both,
 * and the heap's gaps against the first.
 *
 * They are given up. Where another thread may be using the table, the limit that the kernel gets
 * has an *allowance* for it instead. */
#include "limits/limits.h"

#include "os/memory.h"
#include "os/sandbox.h"
#include "os/thread.h"
#include "palloc2/pool.h"
#include "room/room.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>

/* Enough for what a child does between vfork and exec. */
#define STACK_BEFORE_EXEC (256 * KIB)

static const int counted[] = {RLIMIT_AS, RLIMIT_DATA};
static bool has_allowance[RLIM_NLIMITS]; /* relaxed */

static long exchange(pid_t process, int resource, const struct rlimit *wanted, struct rlimit *old) {
  return os_syscall(SYS_prlimit64, process, resource, wanted, old);
}

static bool can_be_reached(rlim_t limit) { return limit < ROOM_ADDRESS_LIMIT; }

static rlim_t with_allowance(rlim_t limit) {
  return can_be_reached(limit) ? limit + ROOM_TABLE_SIZE : limit;
}

static void take_allowance_off(struct rlimit *limits) {
  if (can_be_reached(limits->rlim_cur - ROOM_TABLE_SIZE))
    limits->rlim_cur -= ROOM_TABLE_SIZE;
  if (can_be_reached(limits->rlim_max - ROOM_TABLE_SIZE))
    limits->rlim_max -= ROOM_TABLE_SIZE;
}

/* A directory has two links, and one from each that it holds. */
static bool is_only_thread(void) {
  struct stat threads = {0};
  return __libc_single_threaded ||
         (os_optional_syscall(SYS_newfstatat, AT_FDCWD, "/proc/self/task", &threads) == 0 &&
          threads.st_nlink == 3);
}

static void give_up_table(void) {
  room_give_up();
  for (size_t i = 0; i < COUNT_OF(counted); i++) {
    struct rlimit limits = {0, 0};
    if (exchange_relaxed(has_allowance[counted[i]], false) &&
        exchange(0, counted[i], NULL, &limits) == 0) {
      take_allowance_off(&limits);
      exchange(0, counted[i], &limits, NULL);
    }
  }
}

bool limits_give_up_table(void) {
  if (os_may_borrow_memory() || !is_only_thread())
    return false;
  give_up_table();
  return true;
}

/* The child may go on to exec, and must not hand the allowance on. */
static void after_fork_in_child(void) {
  if (room_table())
    give_up_table();
}

static long set_with_allowance(int resource, struct rlimit wanted, struct rlimit *old) {
  struct rlimit raised = {with_allowance(wanted.rlim_cur), with_allowance(wanted.rlim_max)};
  if (IS_FIRST_TIME()) {
    KEEP_ERRNO;
    pthread_atfork(NULL, NULL, after_fork_in_child);
  }
  long result = exchange(0, resource, &raised, old);
  if (result == 0)
    store_relaxed(has_allowance[resource], true);
  return result;
}

static long set_beside_table(int resource, struct rlimit wanted, struct rlimit *old) {
  if (!is_only_thread() && (can_be_reached(wanted.rlim_cur) || has_allowance[resource]))
    return set_with_allowance(resource, wanted, old);
  long result = exchange(0, resource, &wanted, old);
  if (result == 0) {
    store_relaxed(has_allowance[resource], false);
    if (can_be_reached(wanted.rlim_cur))
      give_up_table();
  }
  return result;
}

static long set_own(int resource, struct rlimit wanted, struct rlimit *old) {
  if (os_may_borrow_memory()) {
    /* The limit is for the program to come. Until then not even the stack can grow, so grow it. */
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    os_is_readable(here - STACK_BEFORE_EXEC);
    return exchange(0, resource, &wanted, old);
  }
  long result =
      room_table() ? set_beside_table(resource, wanted, old) : exchange(0, resource, &wanted, old);
  if (result == 0 && resource == RLIMIT_AS && can_be_reached(wanted.rlim_cur))
    palloc2_pool_fit_to(wanted.rlim_cur);
  return result;
}

static bool is_own_process(pid_t process) {
  return !process || process == os_thread_id() || process == os_optional_syscall(SYS_getpid);
}

static bool can_read(const struct rlimit *limits) {
  return limits && os_is_readable((uintptr_t)limits) && os_is_readable((uintptr_t)(limits + 1) - 1);
}

int limits_exchange(pid_t process, enum __rlimit_resource resource, const struct rlimit *wanted,
                    struct rlimit *old) {
  if ((resource != RLIMIT_AS && resource != RLIMIT_DATA) || !is_own_process(process))
    return (int)os_as_libc_result(exchange(process, resource, wanted, old));
  bool had_allowance = load_relaxed(has_allowance[resource]);
  long result =
      can_read(wanted) ? set_own(resource, *wanted, old) : exchange(0, resource, wanted, old);
  if (result == 0 && old && had_allowance)
    take_allowance_off(old);
  return (int)os_as_libc_result(result);
}

int limits_get(__rlimit_resource_t resource, struct rlimit *old) {
  return limits_exchange(0, resource, NULL, old);
}

int limits_set(__rlimit_resource_t resource, const struct rlimit *wanted) {
  return limits_exchange(0, resource, wanted, NULL);
}

EXPORT_AS(getrlimit, limits_get);
EXPORT_AS(getrlimit64, limits_get);
EXPORT_AS(setrlimit, limits_set);
EXPORT_AS(setrlimit64, limits_set);
EXPORT_AS(prlimit, limits_exchange);
EXPORT_AS(prlimit64, limits_exchange);
