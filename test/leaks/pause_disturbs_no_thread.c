// Each case runs with ptrace, and with the signal that stands in for it.
// REQUIRES: pass, native, x86_64
// RUN: %palloc_cc -D_GNU_SOURCE -O1 -fsanitize=address -Wl,-z,now %s -o %t
// RUN: %cc %S/Inputs/without_ptrace.c -o %t.filtered
// RUN: export ASAN_OPTIONS=symbolize=0
// RUN: for way in env %t.filtered; do \
// RUN:   for case in waits stopped fiber handler worker namespace; do \
// RUN:     %ends 0 $way %t $case > %t.log || exit 1; \
// RUN:     FileCheck %s < %t.log || exit 1; done; done
// CHECK: SUMMARY: AddressSanitizer: 777 byte(s) leaked in 1 allocation(s).
// CHECK: undisturbed
//
// Only a tracer can stop a thread that has blocked every signal.
// RUN: if grep -q '^Seccomp:.0' /proc/self/status && strace -o /dev/null true; then \
// RUN:   %ends 0 %t deaf | FileCheck %s; fi
#include "Inputs/losing.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/io_uring.h>
#include <poll.h>
#include <pthread.h>
#include <sanitizer/lsan_interface.h>
#include <sched.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

enum { HOUR_MS = 3600000, MAX_THREADS = 8 };

static int channel[2];
static sem_t ready;
static pthread_t threads[MAX_THREADS];
static size_t thread_count;
static volatile int is_over;
static int state_file; // of the latest thread

static void announce(void) {
  state_file = open("/proc/thread-self/stat", O_RDONLY);
  sem_post(&ready);
}

static void await_sleep(void) {
  for (char line[512] = ""; !strstr(line, ") S "); usleep(1000))
    assert(pread(state_file, line, sizeof line - 1, 0) > 0);
}

static void start(void *(*routine)(void *), int sleeps) {
  assert(!pthread_create(&threads[thread_count], NULL, routine, NULL));
  thread_count++;
  sem_wait(&ready);
  if (sleeps)
    await_sleep();
}

static void *wait_in_poll(void *unused) {
  void *volatile held = malloc(10);
  announce();
  assert(poll(&(struct pollfd){.fd = channel[0], .events = POLLIN}, 1, HOUR_MS) == 1);
  free(held);
  return unused;
}

static void *wait_in_epoll(void *unused) {
  struct epoll_event event = {.events = EPOLLIN};
  int set = epoll_create1(0);
  epoll_ctl(set, EPOLL_CTL_ADD, channel[0], &event);
  announce();
  assert(epoll_wait(set, &event, 1, HOUR_MS) == 1);
  return unused;
}

static void *wait_in_select(void *unused) {
  fd_set set;
  FD_ZERO(&set);
  FD_SET(channel[0], &set);
  announce();
  assert(select(channel[0] + 1, &set, NULL, NULL, NULL) == 1);
  return unused;
}

static void *wait_for_signal(void *unused) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGUSR2);
  announce();
  assert(sigwaitinfo(&set, NULL) == SIGUSR2);
  return unused;
}

static struct {
  char neighbour[16384];
  char stack[1024];
} task;

static void park(void) { poll(&(struct pollfd){.fd = channel[0], .events = POLLIN}, 1, -1); }

static void *wait_on_small_fiber(void *unused) {
  ucontext_t fiber, home;
  getcontext(&fiber);
  fiber.uc_stack = (stack_t){.ss_sp = task.stack, .ss_size = sizeof task.stack};
  fiber.uc_link = &home;
  makecontext(&fiber, park, 0);
  announce();
  swapcontext(&home, &fiber);
  return unused;
}

__attribute__((no_sanitize("address"))) static void hold_on_signal_stack(int signal) {
  void *volatile held;
  keep_new(&held, (size_t)signal);
  wipe_stack();
  announce();
  park();
  free(held);
}

static void *wait_in_handler(void *unused) {
  sigaction(SIGUSR1,
            &(struct sigaction){.sa_handler = hold_on_signal_stack, .sa_flags = SA_ONSTACK}, NULL);
  raise(SIGUSR1);
  return unused;
}

static void *spin_deaf(void *unused) {
  unsigned long all = ~0UL;
  syscall(SYS_rt_sigprocmask, SIG_BLOCK, &all, NULL, sizeof all);
  void *held = malloc(20);
  wipe_stack();
  announce();
  while (!is_over)
    __asm__ volatile("" : "+r"(held));
  free(held);
  return unused;
}

// Returns in the child. The parent continues it whenever it stops.
static void go_on_in_child(void) {
  pid_t child = fork();
  if (!child)
    return;
  int status;
  while (waitpid(child, &status, WUNTRACED) == child && WIFSTOPPED(status))
    kill(child, SIGCONT);
  _exit(status != 0);
}

// The last two cases need what a container may refuse. The program then cannot meet them either.
static void set_up(const char *name) {
  if (!strcmp(name, "waits")) {
    start(wait_in_poll, 1);
    start(wait_in_epoll, 1);
    start(wait_in_select, 1);
    start(wait_for_signal, 1);
  } else if (!strcmp(name, "stopped")) {
    go_on_in_child();
    start(wait_in_poll, 1);
    raise(SIGSTOP);
    await_sleep();
  } else if (!strcmp(name, "fiber")) {
    start(wait_on_small_fiber, 1);
  } else if (!strcmp(name, "handler")) {
    start(wait_in_handler, 1);
  } else if (!strcmp(name, "deaf")) {
    start(spin_deaf, 0);
  } else if (!strcmp(name, "worker")) {
    struct io_uring_params wishes = {.flags = IORING_SETUP_SQPOLL, .sq_thread_idle = HOUR_MS};
    long ring = syscall(SYS_io_uring_setup, 8, &wishes);
    syscall(SYS_io_uring_enter, ring, 0, 0, IORING_ENTER_SQ_WAKEUP, NULL, 0L);
    start(wait_in_poll, 1);
  } else {
    unshare(CLONE_NEWUSER | CLONE_NEWPID);
    go_on_in_child();
    start(wait_in_poll, 1);
  }
}

int main(int argc, char **argv) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGUSR2);
  sigprocmask(SIG_BLOCK, &set, NULL);
  assert(!pipe(channel) && !sem_init(&ready, 0, 0));
  set_up(argv[argc - 1]);
  lose(777);
  assert(__lsan_do_recoverable_leak_check());
  assert(waitpid(-1, NULL, __WALL | WNOHANG) < 0 && errno == ECHILD);

  is_over = 1;
  assert(write(channel[1], "", 1) == 1);
  kill(getpid(), SIGUSR2);
  for (size_t i = 0; i < thread_count; i++)
    pthread_join(threads[i], NULL);
  for (size_t i = 0; i < sizeof task.neighbour; i++)
    assert(!((volatile char *)task.neighbour)[i]);
  fputs("undisturbed\n", stderr);
  _exit(0);
}
