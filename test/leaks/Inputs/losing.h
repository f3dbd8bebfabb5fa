/* Loses objects so that no stale pointer hides them. */
#ifndef LOSING_H
#define LOSING_H

#include "../../report/Inputs/hide.h"

#include <stdlib.h>
#include <string.h>

static NOINLINE __attribute__((unused)) void wipe_stack(void) {
  hide(memset(hide(__builtin_alloca(16384)), 0, 16384));
}

static NOINLINE __attribute__((unused)) void keep_new(void *volatile *place, size_t size) {
  *place = calloc(1, size);
}

static inline void lose(size_t size) {
  void *volatile place;
  keep_new(&place, size);
  place = NULL;
  wipe_stack();
}

#endif
