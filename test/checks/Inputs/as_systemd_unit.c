/* Runs a command as systemd does with SystemCallFilter=@system-service, as far as the runtime's own
 * calls go. */
#include "../../leaks/Inputs/confine.h"

#include <stdlib.h>

int main(int count, char **arguments) {
  forbid(SYS_mincore, 1);
  forbid(SYS_ptrace, 1);
  assert(count > 1 && !setenv("INVOCATION_ID", "0123456789abcdef0123456789abcdef", 1));
  return execv(arguments[1], arguments + 1);
}
