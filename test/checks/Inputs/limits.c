/* Cases that lower their own limits or lock their memory, beside a checked touch(). This file is
 * unchecked, so it also serves as a host. */
#include "cases.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>

#define MIB (1L << 20)
#define LIMIT (1024 * MIB)

#ifdef LIBRARY
static void (*touch)(long offset);
static void *library;
static void load(void) {
  library = dlopen(LIBRARY, RTLD_LAZY | FLAGS);
  EXPECT(library && (touch = (void (*)(long))dlsym(library, "touch")));
}
#else
void touch(long offset);
static void load(void) {}
#endif

static long status(const char *format) {
  char line[256];
  long value = -1;
  FILE *file = fopen("/proc/self/status", "r");
  while (file && fgets(line, sizeof line, file) && sscanf(line, format, &value) != 1)
    ;
  EXPECT(file && !fclose(file));
  return value;
}

static int has_table(void) { return status("VmSize: %ld") > 1L << 30; }

static void start(void) {
  load();
  touch(23);
  if (!has_table())
    _exit(0); /* This machine refuses it. */
}

static int can_map(long size) {
  void *p = mmap(NULL, size, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return p != MAP_FAILED && !munmap(p, size);
}

static void expect_limit(int resource) {
  struct rlimit now;
  EXPECT(!getrlimit(resource, &now) && now.rlim_cur == LIMIT && now.rlim_max == 2 * LIMIT);
  EXPECT(can_map(LIMIT / 4) && !can_map(LIMIT));
  touch(23);
}

static const struct rlimit low = {LIMIT, 2 * LIMIT};

#define LOWERS(id, resource, call)                                                                 \
  CLEAN(id) {                                                                                      \
    start();                                                                                       \
    EXPECT(!(call));                                                                               \
    expect_limit(resource);                                                                        \
  }

LOWERS(by_setrlimit, RLIMIT_AS, setrlimit(RLIMIT_AS, &low))
LOWERS(by_setrlimit64, RLIMIT_DATA, setrlimit64(RLIMIT_DATA, (const void *)&low))
LOWERS(by_prlimit, RLIMIT_DATA, prlimit(0, RLIMIT_DATA, &low, NULL))
LOWERS(by_prlimit64, RLIMIT_AS, prlimit64(getpid(), RLIMIT_AS, (const void *)&low, NULL))

REPORTS(still_checked, REACHED STACK) {
  load();
  touch(23);
  EXPECT(!setrlimit(RLIMIT_AS, &low));
  touch(23);
  reached();
  touch(24);
}

CLEAN(harmless_calls_keep_the_table) {
  start();
  struct rlimit now, backwards = {2 * LIMIT, LIMIT};
  EXPECT(!getrlimit(RLIMIT_AS, &now) && !setrlimit(RLIMIT_AS, &now));
  EXPECT(setrlimit(RLIMIT_AS, &backwards) == -1 && errno == EINVAL);
  EXPECT(setrlimit(RLIMIT_AS, unknown((void *)8)) == -1 && errno == EFAULT);
  EXPECT(!setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) && has_table());
}

static void *keep_touching(void *unused) {
  for (;;)
    touch(23);
  return unused;
}

static void start_with_thread(void) {
  pthread_t thread;
  start();
  EXPECT(!pthread_create(&thread, NULL, keep_touching, NULL));
}

static void expect_success(pid_t child) {
  int result;
  EXPECT(waitpid(child, &result, 0) == child && result == 0);
}

static void exec_and_expect_limit(void) {
  execl("/bin/sh", "sh", "-c", "[ $(ulimit -v) = 1048576 ]", NULL);
  _exit(1);
}

CLEAN(beside_a_thread) {
  start_with_thread();
  EXPECT(!setrlimit(RLIMIT_AS, &low) && !setrlimit(RLIMIT_DATA, &low));
  expect_limit(RLIMIT_AS);
  expect_limit(RLIMIT_DATA);
  pid_t child = fork();
  if (!child) {
    expect_limit(RLIMIT_AS);
    exec_and_expect_limit();
  }
  expect_success(child);
}

CLEAN(after_fork) {
  start_with_thread();
  pid_t child = fork();
  if (!child) {
    EXPECT(!setrlimit(RLIMIT_AS, &low));
    expect_limit(RLIMIT_AS);
    exec_and_expect_limit();
  }
  expect_success(child);
}

CLEAN(after_vfork) {
  start();
  pid_t child = vfork(); /* NOLINT(bugprone-unsafe-functions) */
  if (!child) {
    setrlimit(RLIMIT_AS, &low);
    memset(unknown(__builtin_alloca(200000)), 0, 200000);
    touch(23);
    exec_and_expect_limit();
  }
  expect_success(child);
  EXPECT(has_table());
}

CLEAN(locked_memory) {
  start();
  /* With privileges, a mistake here would fill the machine's memory. */
  long enough = status("VmSize: %ld") % (1L << 25) * 1024 + 16 * MIB;
  setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){enough, enough});
  struct rlimit allowed;
  if ((!geteuid() && setuid(65534)) || status("CapEff: %lx") || getrlimit(RLIMIT_MEMLOCK, &allowed))
    return;
  if (allowed.rlim_cur < (rlim_t)enough) {
    EXPECT(!mlockall(MCL_CURRENT) || (errno == ENOMEM && !status("VmLck: %ld")));
    return;
  }
  EXPECT(!mlockall(MCL_CURRENT | MCL_FUTURE) && has_table());
  long locked = status("VmLck: %ld");
  EXPECT(locked > 0 && malloc(MIB) && status("VmLck: %ld") > locked);
  touch(23);
}

#ifdef LIBRARY
CLEAN(after_dlclose) {
  start();
  EXPECT(!dlclose(library));
  start();
  EXPECT(!dlclose(library) && !setrlimit(RLIMIT_AS, &low));
  load();
  expect_limit(RLIMIT_AS);
}

CLEAN(usual_place_taken) {
  void *place = (void *)(70L << 40);
  EXPECT(mmap(place, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == place);
  int has_room = can_map(20L << 40);
  load();
  touch(23);
  EXPECT(has_table() == has_room);
}

CLEAN(limit_comes_first) {
  EXPECT(!setrlimit(RLIMIT_AS, &low));
  load();
  expect_limit(RLIMIT_AS);
}
#else
/* After the checked module's own destructor. */
static int lowers_at_exit;
__attribute__((destructor(0))) static void finish(void) {
  if (lowers_at_exit) {
    EXPECT(!setrlimit(RLIMIT_AS, &low));
    expect_limit(RLIMIT_AS);
  }
}

CLEAN(at_exit) { lowers_at_exit = 1; }

CLEAN(turned_off) {
  restart_with("room_table=0");
  touch(23);
  EXPECT(!has_table());
}
#endif
