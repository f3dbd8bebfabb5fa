/* Keeps the list of attached threads, pauses them, and finds their roots. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include "mutators.h"

#include <errno.h>
#include <link.h>
#include <palloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>

enum { PAUSE_SIGNAL = SIGPWR };

struct range {
  const char *start;
  const char *end;
};

struct mutator {
  struct mutator *next;
  pthread_t thread;
  struct range stack; /* while it is paused, the thread sets `start` to its stack pointer */
  struct range *locals;
  size_t local_count;
  sem_t resume;
};

static struct mutator *mutators;
static _Thread_local struct mutator *self;
static sem_t acknowledged;

static void wait_for(sem_t *semaphore) {
  while (sem_wait(semaphore) != 0) {
  }
}

/* The kernel has saved the thread's registers on its stack, above this frame. */
static void on_pause(int signal) {
  (void)signal;
  int saved_errno = errno;
  if (self) {
    self->stack.start = __builtin_frame_address(0);
    sem_post(&acknowledged);
    wait_for(&self->resume);
  }
  errno = saved_errno;
}

static void install_handler(void) {
  struct sigaction action = {.sa_handler = on_pause, .sa_flags = SA_RESTART};
  sigfillset(&action.sa_mask);
  sem_init(&acknowledged, 0, 0);
  sigaction(PAUSE_SIGNAL, &action, NULL);
}

/* A module that is loaded later gets its thread-local variables from malloc, which is a root. */
static int note_locals(struct dl_phdr_info *module, size_t size, void *context) {
  (void)size;
  struct mutator *mutator = context;
  for (size_t i = 0; i < module->dlpi_phnum; i++) {
    if (module->dlpi_phdr[i].p_type != PT_TLS || !module->dlpi_tls_data ||
        palloc_object_base(module->dlpi_tls_data))
      continue;
    struct range *locals = realloc(mutator->locals, (mutator->local_count + 1) * sizeof *locals);
    if (!locals)
      return ENOMEM;
    const char *start = module->dlpi_tls_data;
    locals[mutator->local_count++] = (struct range){start, start + module->dlpi_phdr[i].p_memsz};
    mutator->locals = locals;
  }
  return 0;
}

static int note_stack(struct mutator *mutator) {
  pthread_attr_t attributes;
  int error = pthread_getattr_np(pthread_self(), &attributes);
  if (error)
    return error;
  void *start = NULL;
  size_t size = 0;
  error = pthread_attr_getstack(&attributes, &start, &size);
  pthread_attr_destroy(&attributes);
  mutator->stack.end = (const char *)start + size;
  return error;
}

static void discard(struct mutator *mutator) {
  sem_destroy(&mutator->resume);
  free(mutator->locals);
  free(mutator);
}

int mutators_attach(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, install_handler);
  if (self)
    return 0;
  struct mutator *mutator = calloc(1, sizeof *mutator);
  if (!mutator)
    return ENOMEM;
  sem_init(&mutator->resume, 0, 0);
  int error = note_stack(mutator);
  if (!error)
    error = dl_iterate_phdr(note_locals, mutator);
  if (error) {
    discard(mutator);
    return error;
  }
  mutator->thread = pthread_self();
  mutator->next = mutators;
  mutators = self = mutator;
  return 0;
}

void mutators_detach(void) {
  for (struct mutator **link = &mutators; *link; link = &(*link)->next) {
    if (*link == self) {
      *link = self->next;
      discard(self);
      self = NULL;
      return;
    }
  }
}

void mutators_pause_others(void) {
  for (struct mutator *mutator = mutators; mutator; mutator = mutator->next)
    if (mutator != self && pthread_kill(mutator->thread, PAUSE_SIGNAL) != 0)
      abort(); /* It exited without detaching, and its stack may be gone. */
  for (struct mutator *mutator = mutators; mutator; mutator = mutator->next)
    if (mutator != self)
      wait_for(&acknowledged);
}

void mutators_resume_others(void) {
  for (struct mutator *mutator = mutators; mutator; mutator = mutator->next)
    if (mutator != self)
      sem_post(&mutator->resume);
}

static __attribute__((noinline)) void scan_all(void (*scan)(const void *, const void *)) {
  if (self)
    self->stack.start = __builtin_frame_address(0);
  for (const struct mutator *mutator = mutators; mutator; mutator = mutator->next) {
    scan(mutator->stack.start, mutator->stack.end);
    for (size_t i = 0; i < mutator->local_count; i++)
      scan(mutator->locals[i].start, mutator->locals[i].end);
  }
}

void mutators_scan(void (*scan)(const void *start, const void *end)) {
  __builtin_unwind_init(); /* Spills our own registers into this frame. */
  scan_all(scan);
  __asm__ volatile(""); /* A tail call would give the frame up. */
}
