/* What every benchmark program shares: arguments, seeded numbers, a checksum and a clock. */
#ifndef PALLOC_BENCH_WORKLOAD_H
#define PALLOC_BENCH_WORKLOAD_H

#include <inttypes.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static inline void require(int holds, const char *what) {
  if (!holds) {
    fprintf(stderr, "failed: %s\n", what);
    exit(1);
  }
}

static inline void *allocated(void *object) {
  require(object != NULL, "out of memory");
  return object;
}

static inline long positive_argument(int argc, char **argv, int position) {
  require(position < argc, "too few arguments");
  char *end = NULL;
  long value = strtol(argv[position], &end, 10);
  require(*end == '\0' && value > 0, "an argument is not a positive number");
  return value;
}

/* The first argument of every program is its size, as a percentage of the standard workload. */
static inline long scaled(long standard, long percent) {
  long count = standard * percent / 100;
  return count > 0 ? count : 1;
}

/* Knuth's 64-bit linear congruential generator; only the high half is good enough to use. */
static inline uint32_t next_random(uint64_t *state) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return (uint32_t)(*state >> 32);
}

static inline uint32_t random_below(uint64_t *state, uint32_t limit) {
  return (uint32_t)(((uint64_t)next_random(state) * limit) >> 32);
}

static inline double random_fraction(uint64_t *state) { return next_random(state) / 4294967296.0; }

static inline uint64_t mix(uint64_t checksum, uint64_t value) {
  return (checksum ^ value) * 1099511628211U + 1;
}

static inline uint64_t mix_bytes(uint64_t checksum, const void *bytes, size_t count) {
  for (size_t i = 0; i < count; i++)
    checksum = mix(checksum, ((const unsigned char *)bytes)[i]);
  return checksum;
}

static inline void print_checksum(const char *name, uint64_t checksum) {
  printf("%s %016" PRIx64 "\n", name, checksum);
}

static inline double nanoseconds_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

/* The runner records these lines, and leaves them out when it compares outputs. */
static inline void print_nanoseconds_each(const char *name, double start, long operations) {
  printf("palloc-bench-metric %s %.3f\n", name, (nanoseconds_now() - start) / (double)operations);
}

#endif
