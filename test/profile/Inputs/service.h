/* A small service that holds memory, loses some, and signals itself. */
#ifndef SERVICE_H
#define SERVICE_H

#include "../../leaks/Inputs/losing.h"

#include <assert.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum { CACHE_ENTRIES = 4096, ENTRY_SIZE = 2000 };

static void *volatile cache[CACHE_ENTRIES];

static NOINLINE __attribute__((unused)) void fill_cache(void) {
  for (int i = 0; i < CACHE_ENTRIES; i++)
    cache[i] = malloc(ENTRY_SIZE);
}

/* The tests give profile_path as $DIRECTORY/p. The leak check's file is the later one. */
static inline int has_snapshot(int process, int number) {
  char path[4096];
  snprintf(path, sizeof path, "%s/p.%d.%d.leaks", getenv("DIRECTORY"), process, number);
  return !access(path, F_OK);
}

static inline void take_snapshot(int process, int number) {
  assert(!kill(process, SIGUSR2));
  for (int naps = 0; !has_snapshot(process, number); naps++)
    assert(naps < 60000 && !usleep(1000));
}

#endif
