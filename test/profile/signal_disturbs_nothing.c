// REQUIRES: palloc2, native
// RUN: %cc -D_GNU_SOURCE -O1 -pthread %s -o %t
// RUN: export DIRECTORY=%t.d PALLOC_OPTIONS=profile_signal=SIGUSR2:profile_path=p
// RUN: try() { rm -rf %t.d; mkdir %t.d; cd %t.d; %ends 7 %palloc_run %t $1 > %t.log; }
// RUN: try idle
// RUN: try busy; ls %t.d | count 40; not grep 'leak of' %t.d/*.leaks
// RUN: try workers; grep -l '777 byte(s) leaked' %t.d/*.leaks | count 2
// RUN: try daemon; not test -s %t.d/data
// RUN: try handler; grep 'the program handles signal 12 too' %t.log
// RUN: try alone
// RUN: try confined; grep "does nothing under the program's seccomp filter" %t.log
// RUN: try earlier; grep -x earlier %t.d/p.*.1.heap
// RUN: rm -rf %t.d; mkdir %t.d; cd %t.d; %palloc_run %t main_ends
#include "../leaks/Inputs/confine.h"
#include "Inputs/service.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <sys/epoll.h>
#include <sys/wait.h>

static int ends[2];
static volatile sig_atomic_t is_done;

static void *signal_then_wake(void *unused) {
  for (int i = 1; i <= 3; i++)
    take_snapshot(getpid(), i);
  assert(write(ends[1], "", 1) == 1);
  return unused;
}

static void idle(void) {
  struct epoll_event event = {.events = EPOLLIN};
  int poller = epoll_create1(0);
  pthread_t thread;
  assert(!pipe(ends) && !epoll_ctl(poller, EPOLL_CTL_ADD, ends[0], &event));
  assert(!pthread_create(&thread, NULL, signal_then_wake, NULL));
  assert(epoll_wait(poller, &event, 1, -1) == 1);
}

static void *allocate_for_ever(void *unused) {
  for (size_t i = 0; !is_done; i++) {
    free(hide(realloc(hide(malloc(i % 20000)), i % 3000 + 1)));
    if (i % 4096 == 0)
      sched_yield();
  }
  return unused;
}

static void busy(void) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, NULL);
  pthread_t thread;
  assert(!pthread_create(&thread, NULL, allocate_for_ever, NULL));
  for (int i = 1; i <= 20; i++)
    take_snapshot(getpid(), i);
  is_done = 1;
  pthread_join(thread, NULL);
}

static void workers(void) {
  take_snapshot(getpid(), 1);
  for (int i = 0, status; i < 2; i++) {
    if (!fork()) {
      lose(777);
      take_snapshot(getpid(), 1);
      exit(0);
    }
    assert(wait(&status) > 0 && status == 0);
  }
}

static void become_daemon(void) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  signal(SIGUSR2, SIG_DFL);
  int status;
  if (fork()) {
    assert(wait(&status) > 0 && status == 0);
    return;
  }
  for (int fd = 0; fd < 64; fd++)
    close(fd);
  for (int fd = 0; fd < 3; fd++)
    assert(open("data", O_WRONLY | O_CREAT, 0600) == fd);
  assert(!chdir("/"));
  sigprocmask(SIG_SETMASK, &none, NULL);
  take_snapshot(getpid(), 1);
  take_snapshot(getpid(), 2);
  exit(0);
}

static void finish(int number) { is_done = number; }

static void handler(void) {
  signal(SIGUSR2, finish);
  take_snapshot(getpid(), 1);
  while (!is_done)
    usleep(1000);
}

/* Like CLONE_NEWUSER, this flag fails beside another thread, but it takes no privilege. */
static void alone(void) {
  assert(!unshare(CLONE_THREAD) || errno == EPERM);
  take_snapshot(getpid(), 1);
  assert(!syscall(SYS_unshare, CLONE_THREAD) || errno == EPERM);
  take_snapshot(getpid(), 2);
}

static void confined(void) {
  forbid(SYS_rt_sigtimedwait, 1);
  kill(getpid(), SIGUSR2);
}

static void earlier(void) {
  char path[64];
  snprintf(path, sizeof path, "p.%d.1.heap", getpid());
  FILE *file = fopen(path, "w");
  fputs("earlier\n", file);
  fclose(file);
  take_snapshot(getpid(), 2);
}

static void main_ends(void) { pthread_exit(NULL); }

int main(int count, char **arguments) {
  const struct {
    const char *name;
    void (*run)(void);
  } cases[] = {
      {"idle", idle},          {"busy", busy},   {"workers", workers},   {"daemon", become_daemon},
      {"handler", handler},    {"alone", alone}, {"confined", confined}, {"earlier", earlier},
      {"main_ends", main_ends}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    if (!strcmp(cases[i].name, arguments[count - 1])) {
      cases[i].run();
      return 7;
    }
  }
}
