// Each holder keeps 16 MiB, or about 1,000 samples, so an estimate's standard error is 3%. Objects
// that were freed or resized leave nothing behind in the slots that the holders then reuse.
// REQUIRES: pass, native
// RUN: %cc -O1 %s -o %t.plain
// RUN: %palloc_cc -O1 %s -o %t.full
// RUN: export DIRECTORY=%t.d
// RUN: export PALLOC_OPTIONS=profile_signal=USR2:profile_path=%t.d/p:profile_seed=7
// RUN: PALLOC_OPTIONS+=:profile_interval=16384:detect_leaks=0
// RUN: try() { rm -rf %t.d; mkdir %t.d; "$@"; \
// RUN:   go tool pprof -top -unit=byte -nodefraction=0 %t.d/p.*.heap | tee %t.top; \
// RUN:   not grep -E 'churn|allocate_small' %t.top; \
// RUN:   awk '$6 ~ /^hold_/ && $1 + 0 > 0.88 * 2^24 && $1 + 0 < 1.12 * 2^24' %t.top | count 7; }
// RUN: try %palloc_run %t.plain
// RUN: try %t.full
#include "Inputs/service.h"

enum { HELD = 16 << 20 };

static NOINLINE void churn(size_t size) { free(hide(malloc(size))); }

static NOINLINE void *allocate_small(size_t size) { return hide(malloc(size)); }

#define HOLDER(name, size, allocation)                                                             \
  static NOINLINE void hold_##name(void) {                                                         \
    for (int i = 0; i < HELD / (size); i++) {                                                      \
      churn(size);                                                                                 \
      hide(allocation);                                                                            \
    }                                                                                              \
  }

HOLDER(small, 64, malloc(64))
HOLDER(cleared, 1000, calloc(1, 1000))
HOLDER(aligned, 512, aligned_alloc(256, 512))
HOLDER(large, 20000, malloc(20000))
HOLDER(vast, HELD, malloc(HELD))
HOLDER(moved, 600, realloc(allocate_small(300), 600))
HOLDER(resized, 200, realloc(allocate_small(199), 200))

int main(void) {
  hold_small();
  hold_cleared();
  hold_aligned();
  hold_large();
  hold_vast();
  hold_moved();
  hold_resized();
  take_snapshot(getpid(), 1);
}
