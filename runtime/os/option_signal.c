/* Reads a signal's name or number. */
#include "os/option_signal.h"

#include "os/option_parser.h"

#include <signal.h>
#include <string.h>

enum { LAST_STANDARD_SIGNAL = 31, MAX_DIGITS = 3 };

/* Negative unless `text` is a small number. */
static int number_in(const char *text) {
  const char *end = text;
  int number = (int)text_take_number(&end, 10);
  return end == text || *end || end - text > MAX_DIGITS ? -1 : number;
}

static int real_time_signal(const char *offset, int origin, char sign) {
  int steps = !*offset ? 0 : *offset == sign ? number_in(offset + 1) : -1;
  if (steps < 0 || steps > SIGRTMAX - SIGRTMIN)
    return -1;
  return sign == '+' ? origin + steps : origin - steps;
}

static int signal_named(const char *name) {
  name += strncmp(name, "SIG", strlen("SIG")) ? 0 : strlen("SIG");
  if (!strncmp(name, "RTMIN", strlen("RTMIN")))
    return real_time_signal(name + strlen("RTMIN"), SIGRTMIN, '+');
  if (!strncmp(name, "RTMAX", strlen("RTMAX")))
    return real_time_signal(name + strlen("RTMAX"), SIGRTMAX, '-');
  for (int number = 1; number <= LAST_STANDARD_SIGNAL; number++)
    if (sigabbrev_np(number) && !strcmp(name, sigabbrev_np(number)))
      return number;
  return -1;
}

static const char *objection_to(int number) {
  switch (number) {
  case SIGKILL:
  case SIGSTOP:
    return "it cannot be caught";
  case SIGSEGV:
  case SIGBUS:
  case SIGFPE:
  case SIGILL:
  case SIGTRAP:
  case SIGSYS:
  case SIGABRT:
    return "it reports a fault";
  default:
    if (number < 0 || number > SIGRTMAX)
      return "there is no such signal";
    return number > LAST_STANDARD_SIGNAL && number < SIGRTMIN ? "the C library keeps it" : NULL;
  }
}

unsigned option_parse_signal(const char *source, const char *name, const char *value) {
  int number = number_in(value) >= 0 ? number_in(value) : signal_named(value);
  const char *objection = objection_to(number);
  if (objection)
    option_reject(source, "bad value '%s' for %s: %s; use one such as USR2 or RTMIN+1", value, name,
                  objection);
  return (unsigned)number;
}
