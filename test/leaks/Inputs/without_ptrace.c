/* Runs a command under an inherited filter, as a container does. */
#include "confine.h"

int main(int argc, char **argv) {
  (void)argc;
  forbid(SYS_ptrace, 1);
  return execv(argv[1], argv + 1);
}
