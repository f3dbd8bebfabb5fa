/* Runs a script under GNU bc, and prints what its function run(percent) returns.
 * usage: bc PERCENT SCRIPT */
#define _GNU_SOURCE 1
#include "../workload.h"

#include <unistd.h>

/* All of bc is compiled with -Dmain=bc_main. */
#undef main
int bc_main(int argc, char **argv);

/* After an error in its script, bc would go on and exit with 0. */
static ssize_t fail_with(void *cookie, const char *message, size_t length) {
  dprintf(STDERR_FILENO, "%.*s", (int)length, message);
  _exit(1);
}

int main(int argc, char **argv) {
  long percent = positive_argument(argc, argv, 1);
  require(argc > 2, "no script given");
  int ends[2];
  require(pipe(ends) == 0 && dprintf(ends[1], "run(%ld)\n", percent) > 0 && close(ends[1]) == 0 &&
              dup2(ends[0], STDIN_FILENO) == STDIN_FILENO,
          "the call is on standard input");
  stderr = allocated(fopencookie(NULL, "w", (cookie_io_functions_t){.write = fail_with}));
  setvbuf(stderr, NULL, _IOLBF, 0);
  char *arguments[] = {argv[0], argv[2], NULL};
  return bc_main(2, arguments);
}
