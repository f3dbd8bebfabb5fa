/* Counts our threads, and asks /proc how many there are in all. */
#include "os/own_threads.h"

#include "os/sandbox.h"
#include "os/text.h"
#include "os/text_file.h"

#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/single_threaded.h>

enum { FILE_CAPACITY = 1024, BLANKS_BEFORE_THREAD_COUNT = 18 };

static unsigned own_count; /* relaxed atomic */

static void forget_parents_threads(void) { store_relaxed(own_count, 0); }

int own_thread_start(pthread_t *thread, void *(*routine)(void *)) {
  if (IS_FIRST_TIME())
    pthread_atfork(NULL, NULL, forget_parents_threads);
  sigset_t all, previous;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  int error = pthread_create(thread, NULL, routine, NULL);
  pthread_sigmask(SIG_SETMASK, &previous, NULL);
  fetch_add_relaxed(own_count, !error);
  return error;
}

void own_thread_join(pthread_t thread) {
  int cancel_state;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
  pthread_join(thread, NULL);
  pthread_setcancelstate(cancel_state, NULL);
  fetch_add_relaxed(own_count, -1U);
}

/* Whether the process is known to have only one thread beside ours, which may be a finished main.
 */
static bool program_has_one_thread(bool *main_has_ended) {
  char line[FILE_CAPACITY] = "";
  read_file_into("/proc/self/stat", line, sizeof line - 1);
  const char *rest = strrchr(line, ')');
  if (!rest)
    return false;
  *main_has_ended = !strncmp(rest, ") Z", strlen(") Z"));
  for (unsigned blanks = BLANKS_BEFORE_THREAD_COUNT; *rest && blanks; rest++)
    blanks -= *rest == ' ';
  return text_take_number(&rest, 10) <= load_relaxed(own_count) + 1;
}

/* A descriptor that is open for a moment may be the one that the program expects next. So this
 * looks first at a link, which goes when main does. */
bool own_threads_are_last(void) {
  char target;
  bool main_has_ended = false;
  return os_syscall(SYS_readlinkat, AT_FDCWD, "/proc/self/cwd", &target, 1) < 0 &&
         !os_syscall(SYS_faccessat, AT_FDCWD, "/proc/self/stat", F_OK) &&
         program_has_one_thread(&main_has_ended) && main_has_ended;
}

bool program_has_other_threads(void) {
  bool unused;
  return !__libc_single_threaded &&
         (!load_relaxed(own_count) || os_has_seen_filter() || !program_has_one_thread(&unused));
}
