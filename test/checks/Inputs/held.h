/* For cases about held objects. An address is disguised wherever it must not count as a pointer. */
#ifndef HELD_H
#define HELD_H

#include "cases.h"

#include <stdbool.h>
#include <sys/resource.h>

enum { KIB = 1 << 10, MIB = 1 << 20 };

typedef uintptr_t disguised;

static inline disguised disguise(const void *p) { return (disguised)number(~(long)p); }
static inline char *reveal(disguised address) { return (char *)~number((long)address); }

/* Wipes the dead frames below the caller's. */
__attribute__((noinline, unused)) static void wipe_stack(void) {
  char frames[8 * KIB];
  explicit_bzero(frames, sizeof frames);
}

/* Frees a new object, and leaves the only pointer into it in *place. */
__attribute__((noinline, unused)) static disguised dangle(char *volatile *place, size_t size,
                                                          size_t offset) {
  char *p = unknown(malloc(size));
  *place = p + offset;
  disguised address = disguise(p);
  free(p);
  return address;
}

/* Allocates and frees `total` bytes. True as soon as one of the addresses comes back. */
__attribute__((noinline, unused)) static bool any_comes_back(const disguised *addresses, int count,
                                                             size_t size, size_t total) {
  for (size_t done = 0; done < total; done += size) {
    char *p = unknown(malloc(size));
    EXPECT(p);
    p[0] = 1;
    for (int i = 0; i < count; i++)
      if (disguise(p) == addresses[i])
        return true;
    free(p);
  }
  return false;
}

/* That is a few sweeps' worth. Only with sweep_percent=0 is a free slot sure to have its turn. */
static inline bool comes_back(disguised address, size_t size) {
  wipe_stack();
  return any_comes_back(&address, 1, size, 32 * MIB + 64 * size);
}

static inline long peak_mib(void) {
  long kib = 0;
  char line[128];
  FILE *status = fopen("/proc/self/status", "r");
  while (fgets(line, sizeof line, status))
    sscanf(line, "VmHWM: %ld", &kib);
  fclose(status);
  EXPECT(kib);
  return kib / KIB;
}

#endif
