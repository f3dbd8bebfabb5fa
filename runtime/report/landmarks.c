/* Each body differs, so that neither the compiler nor the linker merges them. */
#include "report/landmarks.h"

#include "os/basics.h"

static volatile int passed;

NOINLINE void landmark_before_report(void) { passed = 1; }

NOINLINE void landmark_before_death(int unused) {
  (void)unused;
  passed = 2;
}

NOINLINE void __asan_library_call(void) { passed = 3; }
