/* Runs a command and writes its status, time and peak memory to a file.
 *
 * usage: measure RESULT_FILE PRELOAD COMMAND...
 *
 * Linux carries a process's peak resident size across exec, so a child of the Python runner would
 * never seem smaller than the runner. A child of this small program does. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { EXIT_CANNOT_RUN = 127 };

static double seconds_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static double seconds_of(struct timeval time) {
  return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

static int fail(const char *what) {
  fprintf(stderr, "%s: %s\n", what, strerror(errno));
  return EXIT_CANNOT_RUN;
}

int main(int argc, char **argv) {
  if (argc < 4) {
    fputs("usage: measure RESULT_FILE PRELOAD COMMAND...\n", stderr);
    return EXIT_CANNOT_RUN;
  }
  double start = seconds_now();
  pid_t child = fork();
  if (child < 0)
    return fail("fork");
  if (child == 0) {
    const struct rlimit no_core = {0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    if (argv[2][0] != '\0')
      setenv("LD_PRELOAD", argv[2], 1);
    execvp(argv[3], argv + 3);
    _exit(fail(argv[3]));
  }
  int status = 0;
  struct rusage usage;
  if (wait4(child, &status, 0, &usage) < 0)
    return fail("wait4");
  double elapsed = seconds_now() - start;

  FILE *result = fopen(argv[1], "w");
  if (!result)
    return fail(argv[1]);
  fprintf(result, "%d %.6f %.6f %ld\n", WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
          elapsed, seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime), usage.ru_maxrss);
  return fclose(result) == 0 ? 0 : fail(argv[1]);
}
