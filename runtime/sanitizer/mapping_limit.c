/* The option mmap_limit_mb. It takes a pair of allocation hooks, so without it malloc pays nothing.
 */
#include "objects/heap_objects.h"
#include "os/options.h"
#include "os/text.h"
#include "os/thread.h"
#include "report/ending.h"
#include "report/outline.h"
#include "report/session.h"

#include <stdlib.h>
#include <unistd.h>

/* A thread measures the heap this often while it allocates as much as the limit. */
enum { MEASURES_PER_LIMIT = 64 };

static void report_limit(void *mapped) {
  ending_begin();
  text_print("==%d==%s: total_mmaped (%zuMb) exceeds mmap_limit_mb (%uMb)\n", (int)getpid(),
             outline_tool(), *(const size_t *)mapped / MIB, options()->mmap_limit_mb);
  ending_prepare();
}

static void on_malloc(const volatile void *p, size_t size) {
  static OS_THREAD_LOCAL size_t unmeasured;
  (void)p;
  uint64_t limit = (uint64_t)options()->mmap_limit_mb * MIB;
  unmeasured += larger(size, sizeof(max_align_t));
  if (unmeasured < limit / MEASURES_PER_LIMIT)
    return;
  unmeasured = 0;
  size_t mapped = heap_usage().mapped_bytes;
  if (mapped > limit) {
    session_run(report_limit, &mapped);
    ending_exit_if_asked();
    abort();
  }
}

static void on_free(const volatile void *p) { (void)p; }

__attribute__((constructor(101))) static void start_limiting(void) {
  if (options()->mmap_limit_mb && !add_heap_hooks(on_malloc, on_free))
    text_print("Palloc: warning: mmap_limit_mb is not honoured: all allocation hooks are taken\n");
}
