/* Decides whether the heap is randomised, and how long its gaps may be. */
#include "palloc2/placement.h"

#include "os/options.h"
#include "os/random.h"
#include "os/sandbox.h"
#include "palloc_abi.h"

#include <sys/resource.h>

/* With the choice of a zone, this gives a superpage over 2^24 places. */
#define LONGEST_GAP (((size_t)1 << PALLOC_ZONE_SHIFT) / 8)

/* If every class were in use, their gaps would take about 3% of the limit. */
#define GAP_SHARE_OF_LIMIT 2048

/* Relaxed atomics. Threads that race to set them up store the same. */
static bool is_set_up, is_randomised;
static size_t longest_gap = LONGEST_GAP;

void palloc2_fit_gaps_to(uint64_t limit) {
  size_t known = load_relaxed(longest_gap);
  while (limit / GAP_SHARE_OF_LIMIT < known &&
         !cas_relaxed(longest_gap, &known, limit / GAP_SHARE_OF_LIMIT))
    continue;
}

/* Also a constructor, since a seccomp filter may come before the first allocation. */
__attribute__((constructor)) void palloc2_set_up_placement(void) {
  if (load_acquire(is_set_up))
    return;
  os_check_for_sandbox();
  if (options()->randomize_heap && os_randomises_addresses()) {
    store_relaxed(is_randomised, true);
    /* An inherited filter allows this call, as libc makes it while it starts. */
    struct rlimit limits = {RLIM_INFINITY, RLIM_INFINITY};
    os_syscall(SYS_prlimit64, 0, RLIMIT_AS, NULL, &limits);
    palloc2_fit_gaps_to(limits.rlim_cur);
    if (!os_is_sandboxed() && !os_can_map_sparsely())
      palloc2_fit_gaps_to(LIMIT_FOR_COSTLY_GAPS);
  }
  store_release(is_set_up, true);
}

bool palloc2_is_randomised(void) { return load_relaxed(is_randomised); }

uint64_t palloc2_choose(uint64_t bound) {
  return bound > 1 && palloc2_is_randomised() ? os_random_below(bound) : 0;
}

size_t palloc2_longest_gap(void) { return load_relaxed(longest_gap); }
