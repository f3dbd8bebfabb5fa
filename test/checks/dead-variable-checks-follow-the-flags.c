// RUN: export PALLOC_OPTIONS=symbolize=0
// RUN: %palloc_cc -fsanitize=address -fno-sanitize-address-use-after-scope -O1 %s -o %t
// RUN: %t scope && not %t return 2>&1 | grep stack-use-after-return
// RUN: %palloc_cc -fsanitize=address -fsanitize-address-use-after-return=never -O1 %s -o %t
// RUN: %t return
// RUN: not %t scope 2>&1 | grep stack-use-after-scope
//
// Variables move, and a thread maps memory for them, only when that is asked for.
// RUN: %palloc_cc -fsanitize=address -fsanitize-address-use-after-return=always -g -c %s -o %t.o
// RUN: %palloc_cc %t.o -o %t
// RUN: %t where | grep -x moved
// RUN: PALLOC_OPTIONS=detect_stack_use_after_return=0 %t where | grep -x 'on the stack'
// RUN: (ulimit -v 100000 && %t where | grep -x moved)
// RUN: gdb -nx -batch -ex 'break keep' -ex 'run return' -ex continue -ex up \
// RUN:   -ex 'print local' %t 2>&1 | grep -F '= {4, 5}'
#include <sanitizer/asan_interface.h>
#include <stdio.h>
#include <string.h>

static volatile int *volatile kept;

__attribute__((noinline, weak)) void keep(int *p) { kept = p; }

__attribute__((noinline)) static void leave(void) {
  int local[2] = {4, 5};
  keep(local);
}

int main(int argc, char **argv) {
  {
    int inner[2] = {0};
    keep(inner);
    if (!strcmp(argv[1], "where")) {
      void *handle = __asan_get_current_fake_stack();
      int has_moved = __asan_addr_is_in_fake_stack(handle, inner, NULL, NULL) != NULL;
      return puts(has_moved ? "moved" : handle ? "mapped in vain" : "on the stack") < 0;
    }
  }
  if (!strcmp(argv[1], "return"))
    leave();
  (void)*kept;
  fflush(stdout);
}
