// REQUIRES: pass
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: %palloc_cc -D_GNU_SOURCE -DLIBRARY -fPIC -shared %s -o library.so
// RUN: %palloc_cc -D_GNU_SOURCE -pthread %s ./library.so -o program
//
// The symbolizer is a child that the program must not hear of. It still hears of its own.
// RUN: %ends 134 ./program child_handler | grep SUMMARY
// RUN: %ends 9 PALLOC_OPTIONS=halt_on_error=0:exitcode=9 ./program own_child | grep 'one child'
//
// RUN: %ends 134 ./program exiting_thread | grep SUMMARY
// RUN: export PALLOC_OPTIONS=symbolize=0
// RUN: %ends 1 ./program abort_handler | grep SUMMARY
// RUN: %ends 1 ./program death_callback | grep SUMMARY
// RUN: for how in destructor last_handler final_flush quick immediate; do \
// RUN:   %ends 9 PALLOC_OPTIONS=symbolize=0:halt_on_error=0:exitcode=9 ./program $how \
// RUN:   | grep SUMMARY || exit 1; done
// RUN: %ends 0 PALLOC_OPTIONS=halt_on_error=0:exitcode=9 ./program nothing
#include "Inputs/hide.h"

#include <pthread.h>
#include <sanitizer/asan_interface.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

void fail_if(const char *moment);
extern const char *chosen;

#ifdef LIBRARY
const char *chosen;

void fail_if(const char *moment) {
  if (!strcmp(chosen, moment))
    opaque(((char *)hide(malloc(3)))[opaque(3)]);
}

static void last_handler(int status, void *moment) {
  (void)status;
  fail_if(moment);
}

// A library starts before libc adds the handler that runs destructors, so its own runs later.
__attribute__((constructor)) static void start(void) { on_exit(last_handler, "last_handler"); }
__attribute__((destructor)) static void stop(void) { fail_if("destructor"); }
#else
static volatile sig_atomic_t children;

static void succeed(int unused) { _exit(unused & 0); }
static void exit_normally(void) { exit(0); }
static void count_child(int unused) { children += unused == SIGCHLD; }

static void *exit_during_report(void *unused) {
  while (!__asan_report_present())
    usleep(100);
  exit_normally();
  return unused;
}

static ssize_t flush_badly(void *cookie, const char *data, size_t size) {
  fail_if(cookie);
  return data ? (ssize_t)size : 0;
}

static int is(const char *how) { return !strcmp(chosen, how); }

int main(int argc, char **argv) {
  chosen = argv[argc - 1];
  pthread_t thread;
  signal(SIGCHLD, is("own_child") ? count_child : succeed);
  if (is("abort_handler"))
    signal(SIGABRT, succeed);
  if (is("death_callback"))
    __sanitizer_set_death_callback(exit_normally);
  if (is("exiting_thread") || is("child_handler"))
    pthread_create(&thread, NULL, is("exiting_thread") ? exit_during_report : hide(pause), NULL);
  if (is("final_flush"))
    fputc('x', fopencookie("final_flush", "w", (cookie_io_functions_t){.write = flush_badly}));
  if (is("destructor") || is("last_handler") || is("final_flush") || is("nothing"))
    return 0;

  sigset_t blocked;
  sigemptyset(&blocked);
  if (is("own_child")) {
    sigaddset(&blocked, SIGCHLD);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    if (!fork())
      _exit(0);
    waitid(P_ALL, 0, &(siginfo_t){0}, WEXITED | WNOWAIT);
  }
  fail_if(chosen);
  sigprocmask(SIG_UNBLOCK, &blocked, NULL);
  if (children == 1 && wait(NULL) > 0) {
    __sanitizer_print_stack_trace();
    fputs(children == 1 ? "one child\n" : "too many\n", stderr);
  }
  if (is("quick"))
    quick_exit(0);
  _Exit(0);
}
#endif
