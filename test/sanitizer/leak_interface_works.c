// REQUIRES: palloc1, palloc2, native
// RUN: export PALLOC_OPTIONS=detect_leaks=1:symbolize=0
// RUN: %clang -O1 -pthread -Wl,-z,now %s %link_palloc1 -o %t && %ends 23 %t | FileCheck %s
// RUN: %clang -O1 -pthread -Wl,-z,now %s %link_palloc2 -o %t && %ends 23 %t | FileCheck %s
// CHECK: SUMMARY: Palloc: 100 byte(s) leaked in 1 allocation(s).
// CHECK: SUMMARY: Palloc: 64 byte(s) leaked in 1 allocation(s).
// CHECK: SUMMARY: Palloc: 48 byte(s) leaked in 1 allocation(s).
// CHECK: SUMMARY: Palloc: 230 byte(s) leaked in 2 allocation(s).
// CHECK: the sleeper slept on
// CHECK: SUMMARY: Palloc: 700 byte(s) leaked in 1 allocation(s).
// CHECK-NOT: went on
//
// RUN: %ends 0 TURNED_OFF=1 %t off | not grep SUMMARY
// RUN: %ends 0 PALLOC_OPTIONS= %t off | not grep SUMMARY
// RUN: %ends 134 %t unpaired | grep '__lsan_enable with no __lsan_disable before it'
#include "../report/Inputs/hide.h"

#include <assert.h>
#include <poll.h>
#include <pthread.h>
#include <sanitizer/lsan_interface.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DISGUISE(value) ((uintptr_t)opaque(~(long)(value)))

static int channel[2];
static volatile uintptr_t lost;
static volatile int started, woken;
static void *volatile kept;

int __lsan_is_turned_off(void) { return getenv("TURNED_OFF") != NULL; }

static NOINLINE void wipe_stack(void) { hide(memset(hide((char[8192]){0}), 0, 8192)); }

// Each step runs in a frame of its own, which is then wiped.
static NOINLINE int leaks_after(void (*step)(void)) {
  ((void (*)(void))hide(step))();
  wipe_stack();
  return __lsan_do_recoverable_leak_check();
}

static void nothing(void) {}
static void lose_100(void) { lost = DISGUISE(malloc(100)); }
static void lose_700(void) { lost = DISGUISE(malloc(700)); }
static void free_lost(void) { free((void *)DISGUISE(lost)); }

static void ignore_a_chain(void) {
  void **outer = malloc(64);
  *outer = malloc(30);
  __lsan_ignore_object(outer + 3);
  __lsan_ignore_object(outer);
  __lsan_ignore_object(channel);
}

// The new object may well get the address of the ignored one.
static void lose_after_freeing_ignored(void) {
  void *p = malloc(64);
  __lsan_ignore_object(p);
  free(hide(p));
  lost = DISGUISE(malloc(64));
}

static void *lose_48(void *unused) {
  lost = DISGUISE(malloc(48));
  return unused;
}

static void lose_on_another_thread_while_disabled(void) {
  pthread_t thread;
  __lsan_disable();
  __lsan_disable();
  __lsan_enable();
  hide(malloc(1000));
  pthread_create(&thread, NULL, lose_48, NULL);
  pthread_join(thread, NULL);
  __lsan_enable();
}

// The region is in the heap, where no word is a root otherwise.
static void register_in_lost_object(void) {
  void **holder = calloc(1, 200);
  holder[1] = holder;
  holder[2] = malloc(30);
  __lsan_register_root_region(holder + 1, sizeof *holder);
  __lsan_register_root_region(NULL, 1 << 20);
  lost = DISGUISE(holder);
}

static void unregister(void) {
  __lsan_unregister_root_region((void **)DISGUISE(lost) + 1, sizeof(void *));
}

static void free_holder(void) {
  free(((void **)DISGUISE(lost))[2]);
  free_lost();
}

static void *sleep_in_poll(void *object) {
  started = 1;
  int ready = poll(&(struct pollfd){.fd = channel[0], .events = POLLIN}, 1, -1);
  woken = 1;
  while (started)
    usleep(1000);
  kept = object;
  return ready == 1 ? "the sleeper slept on" : "interrupted";
}

int main(int argc, char **argv) {
  if (!strcmp(argv[argc - 1], "unpaired"))
    __lsan_enable();
  if (argc > 1)
    return leaks_after(lose_100);
  assert(!leaks_after(nothing));
  assert(leaks_after(lose_100) && !leaks_after(free_lost));
  assert(!leaks_after(ignore_a_chain));
  assert(leaks_after(lose_after_freeing_ignored) && !leaks_after(free_lost));
  assert(leaks_after(lose_on_another_thread_while_disabled) && !leaks_after(free_lost));
  assert(!leaks_after(register_in_lost_object));
  assert(leaks_after(unregister) && !leaks_after(free_holder));

  pthread_t sleeper;
  assert(!pipe(channel) && !pthread_create(&sleeper, NULL, sleep_in_poll, malloc(9)));
  while (!started)
    usleep(1000);
  usleep(50000);
  for (int i = 0; i < 5; i++)
    assert(!leaks_after(nothing));
  assert(write(channel[1], "", 1) == 1);
  while (!woken) // or the next signal may be what interrupts it
    usleep(1000);
  assert(!setuid(getuid())); // sends the sleeper the signal that the check has borrowed
  started = 0;
  void *outcome;
  assert(!pthread_join(sleeper, &outcome));
  fprintf(stderr, "%s\n", (char *)outcome);

  ((void (*)(void))hide(lose_700))();
  wipe_stack();
  __lsan_do_leak_check();
  fputs("went on\n", stderr);
}
