// RUN: %build_both
// RUN: %run_both
#include "Inputs/test.h"

#include <limits.h>

/* With this many keys taken first, setting the heap's own key allocates. */
enum { KEYS = 40, THREADS = 50 };

static pthread_key_t keys[KEYS], late_key;
static int destructor_calls;

static void take_keys(void) {
  for (int i = 0; i < KEYS; i++)
    pthread_key_create(&keys[i], free);
}
__attribute__((section(".preinit_array"), used)) static void (*const first)(void) = take_keys;

/* Asks to be called again, so it runs in every round of destructors. */
static void allocate_while_exiting(void *previous) {
  destructor_calls++;
  REQUIRE(is_filled(previous, 5, 100));
  free(previous);
  free(new_filled(50 * KIB, 1));
  pthread_setspecific(late_key, new_filled(100, 5));
}

static void *body(void *unused) {
  pthread_setspecific(late_key, new_filled(100, 5));
  pthread_setspecific(keys[KEYS - 1], malloc(10));
  REQUIRE(strerror(12345)); /* libc frees this text after the last destructor */
  return unused;
}

int main(void) {
  free(malloc(1));
  pthread_key_create(&late_key, allocate_while_exiting);
  for (int i = 0; i < THREADS; i++)
    run_thread(body, NULL);
  REQUIRE(destructor_calls == THREADS * PTHREAD_DESTRUCTOR_ITERATIONS);
  REQUIRE(mallinfo2().arena < 8 * MIB);
}
