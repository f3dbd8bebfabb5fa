// A newer variable in a dead one's slot would hide it, so the access is tried beside thousands.
// REQUIRES: pass
// RUN: %palloc_cc -O1 -fsanitize=address %s -o %t
// RUN: export ASAN_OPTIONS=symbolize=0:halt_on_error=0:suppress_equal_pcs=0
// RUN: for place in global heap stack; do \
// RUN:   %ends 1 %t $place | grep -c 'SUMMARY.*stack-use-after-return' | grep -x 1 || exit 1; done
//
// Slots come back once nothing points to them, and no more than half are ever kept.
// RUN: %ends 0 %t released | count 0
// RUN: %ends 0 %t hoarded | count 0
#include <sanitizer/asan_interface.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { LAP = 1016 };

static int *volatile in_global, *volatile hoard[2 * LAP];

__attribute__((noinline)) static void leave_in(int *volatile *place) {
  int local = 1;
  *place = &local;
}

/* Bits that are flipped are no pointer. */
__attribute__((noinline)) static uintptr_t flipped_place_of_local(void) {
  int local = 2, *volatile address = &local;
  if (!__asan_addr_is_in_fake_stack(__asan_get_current_fake_stack(), address, NULL, NULL))
    exit(3);
  return ~(uintptr_t)address;
}

static int is_reused(uintptr_t flipped) {
  for (int i = 0; i < 3 * LAP; i++)
    if (flipped_place_of_local() == flipped)
      return 1;
  return 0;
}

__attribute__((noinline)) static uintptr_t flipped(int *volatile *place) {
  return ~(uintptr_t)*place;
}

int main(int argc, char **argv) {
  int *volatile on_stack, *volatile *on_heap = malloc(sizeof *on_heap);
  int *volatile *place = !strcmp(argv[1], "heap")    ? on_heap
                         : !strcmp(argv[1], "stack") ? &on_stack
                                                     : &in_global;
  for (int i = 0; !strcmp(argv[1], "hoarded") && i < 2 * LAP; i++)
    leave_in(&hoard[i]);
  leave_in(place);
  uintptr_t dead = flipped(place);
  int result = is_reused(dead);
  if (!strcmp(argv[1], "hoarded")) {
    result = 0;
  } else if (!strcmp(argv[1], "released")) {
    *place = NULL;
    result |= !is_reused(dead);
  } else if (!result) {
    *(volatile int *)*place;
  }
  free((void *)on_heap);
  return 2 * result;
}
