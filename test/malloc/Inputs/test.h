/* What the heap tests share. */
#ifndef PALLOC_TEST_MALLOC_TEST_H
#define PALLOC_TEST_MALLOC_TEST_H

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#ifndef MIB
#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#endif
#define COUNT_OF(array) (sizeof(array) / sizeof(array)[0])

#define REQUIRE(condition)                                                                         \
  ((condition) ? (void)0                                                                           \
               : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), _exit(1)))

/* Keeps a value from the optimiser. */
static inline size_t opaque(size_t value) {
  __asm__ volatile("" : "+r"(value));
  return value;
}

/* splitmix64 */
static inline uint64_t next_random(uint64_t *state) {
  uint64_t value = *state += UINT64_C(0x9e3779b97f4a7c15);
  value = (value ^ value >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  value = (value ^ value >> 27) * UINT64_C(0x94d049bb133111eb);
  return value ^ value >> 31;
}

static inline bool is_filled(const void *p, int byte, size_t size) {
  const unsigned char *bytes = (const unsigned char *)p;
  return size == 0 || (bytes[0] == (unsigned char)byte && !memcmp(bytes, bytes + 1, size - 1));
}

static inline void *new_filled(size_t size, int byte) {
  void *p = malloc(size);
  REQUIRE(p);
  return memset(p, byte, size);
}

/* A figure of /proc/self/status that is given in kB, in bytes. Allocates nothing. */
static inline size_t status_bytes(const char *name) {
  char text[4096] = {0};
  int fd = open("/proc/self/status", O_RDONLY);
  REQUIRE(read(fd, text, sizeof text - 1) > 0 && strstr(text, name));
  close(fd);
  return strtoul(strstr(text, name) + strlen(name), NULL, 10) * KIB;
}

static inline size_t resident_bytes(void) { return status_bytes("VmRSS:"); }

static inline long page_faults(void) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_minflt;
}

static inline pthread_t start_thread(void *(*body)(void *), void *argument) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 256 * KIB);
  REQUIRE(pthread_create(&thread, &attributes, body, argument) == 0);
  pthread_attr_destroy(&attributes);
  return thread;
}

static inline void run_thread(void *(*body)(void *), void *argument) {
  pthread_join(start_thread(body, argument), NULL);
}

static inline void require_success_of(pid_t child) {
  int status;
  REQUIRE(waitpid(child, &status, 0) == child && status == 0);
}

struct scenario {
  const char *name;
  void (*run)(void);
};

#define SCENARIO(function) {#function, function}

/* Runs the scenario that the first argument names. With no argument, runs each in a new process. */
static inline int run_scenarios(int argc, char **argv, const struct scenario *scenarios,
                                size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (argc > 1 && strcmp(argv[1], scenarios[i].name) != 0)
      continue;
    pid_t child = argc > 1 ? 0 : fork();
    if (child == 0) {
      scenarios[i].run();
      exit(0);
    }
    fprintf(stderr, "%s\n", scenarios[i].name);
    require_success_of(child);
  }
  return argc > 1;
}

#define SCENARIOS(...)                                                                             \
  int main(int argc, char **argv) {                                                                \
    static const struct scenario scenarios[] = {__VA_ARGS__};                                      \
    return run_scenarios(argc, argv, scenarios, COUNT_OF(scenarios));                              \
  }

#endif
