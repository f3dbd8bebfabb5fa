/* A thread that looks at the resident memory ten times a second, for the options hard_rss_limit_mb,
 * soft_rss_limit_mb and heap_profile. Without them there is no such thread. */
#include "objects/heap_objects.h"
#include "os/memory.h"
#include "os/options.h"
#include "os/own_threads.h"
#include "os/text.h"
#include "os/text_file.h"
#include "os/thread.h"
#include "report/ending.h"
#include "report/outline.h"
#include "report/session.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PAUSE_NANOSECONDS = 100000000, FILE_CAPACITY = 1024 };
enum { PROFILE_PERCENT = 90, PROFILE_GROUPS = 20, PROFILE_GROWTH_DIVISOR = 10 };

void __sanitizer_print_memory_profile(size_t percent, size_t group_count);

/* Empty if it cannot be read. */
static const char *read_text(const char *path, char buffer[FILE_CAPACITY]) {
  long length = read_file_into(path, buffer, FILE_CAPACITY - 1);
  buffer[length > 0 ? length : 0] = '\0';
  return buffer;
}

static size_t number_after(const char *text, unsigned blanks) {
  for (; *text && blanks; text++)
    blanks -= *text == ' ';
  return text_take_number(&text, 10);
}

static size_t resident_mb(void) {
  char buffer[FILE_CAPACITY];
  return number_after(read_text("/proc/thread-self/statm", buffer), 1) / (MIB / os_page_size());
}

static void announce(const char *what, unsigned limit, size_t used) {
  text_print("==%d==%s: %s (%uMb vs %zuMb)\n", (int)getpid(), outline_tool(), what, limit, used);
}

static void report_hard_limit(void *used) {
  ending_begin();
  announce("hard rss limit exhausted", options()->hard_rss_limit_mb, *(const size_t *)used);
  ending_prepare();
}

static void *watch(void *unused) {
  const struct options *chosen = options();
  for (size_t profiled = 0; !own_threads_are_last(); os_nap(PAUSE_NANOSECONDS)) {
    size_t used = resident_mb();
    if (chosen->hard_rss_limit_mb && used > chosen->hard_rss_limit_mb) {
      session_run(report_hard_limit, &used);
      ending_exit_if_asked();
      abort();
    }
    bool is_over = chosen->soft_rss_limit_mb && used > chosen->soft_rss_limit_mb;
    if (exchange_relaxed(heap_is_over_limit, is_over) != is_over)
      announce(is_over ? "soft rss limit exhausted" : "soft rss limit unexhausted",
               chosen->soft_rss_limit_mb, used);
    if (chosen->heap_profile && used > profiled + profiled / PROFILE_GROWTH_DIVISOR) {
      text_print("\n\nHEAP PROFILE at RSS %zuMb\n", used);
      __sanitizer_print_memory_profile(PROFILE_PERCENT, PROFILE_GROUPS);
      profiled = used;
    }
  }
  return unused;
}

__attribute__((constructor(101))) static void start(void) {
  if (!options()->hard_rss_limit_mb && !options()->soft_rss_limit_mb && !options()->heap_profile)
    return;
  KEEP_ERRNO;
  char buffer[FILE_CAPACITY];
  if (!*read_text("/proc/thread-self/statm", buffer)) {
    text_print(
        "Palloc: warning: hard_rss_limit_mb, soft_rss_limit_mb and heap_profile need /proc\n");
    return;
  }
  pthread_t thread;
  int error = own_thread_start(&thread, watch);
  if (error)
    text_print("Palloc: warning: cannot start the thread that watches memory use: %s\n",
               strerrordesc_np(error));
  else
    pthread_detach(thread);
}
