/* What the synthetic heap loads share. Each takes PERCENT and THREADS as its first arguments, and
 * divides a fixed amount of work among the threads. */
#ifndef PALLOC_BENCH_LOAD_H
#define PALLOC_BENCH_LOAD_H

#include "../workload.h"

#include <pthread.h>

enum { SMALLEST_PAGE = 4096 };

/* Writes to every page of a new object, as a program that needed the object would. */
static inline unsigned char *use_object(unsigned char *object, size_t size, unsigned char tag) {
  for (size_t offset = 0; offset < size; offset += SMALLEST_PAGE)
    object[offset] = tag;
  object[size - 1] = tag;
  return object;
}

static inline unsigned char *new_object(size_t size, unsigned char tag) {
  return use_object(allocated(malloc(size)), size, tag);
}

/* Frees an object and returns its tag, so that overlapping objects change the checksum. */
static inline unsigned char retire_object(unsigned char *object) {
  unsigned char tag = object[0];
  free(object);
  return tag;
}

static inline long share_of(long total, long threads) { return (total + threads - 1) / threads; }

struct worker {
  pthread_t thread;
  long index;
  uint64_t (*work)(long index);
  uint64_t checksum;
};

static inline void *worker_main(void *argument) {
  struct worker *worker = argument;
  worker->checksum = worker->work(worker->index);
  return NULL;
}

/* Runs work(0) to work(count - 1), each on a new thread, and returns the sum of their results. */
static inline uint64_t run_workers(long count, uint64_t (*work)(long index)) {
  struct worker *workers = allocated(calloc((size_t)count, sizeof *workers));
  for (long i = 0; i < count; i++) {
    workers[i].index = i;
    workers[i].work = work;
    require(pthread_create(&workers[i].thread, NULL, worker_main, &workers[i]) == 0, "new thread");
  }
  uint64_t sum = 0;
  for (long i = 0; i < count; i++) {
    pthread_join(workers[i].thread, NULL);
    sum += workers[i].checksum;
  }
  free(workers);
  return sum;
}

#endif
