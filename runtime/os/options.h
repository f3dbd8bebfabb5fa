/* The run-time options, from PALLOC_OPTIONS. To add one, add a row to options.def. */
#ifndef PALLOC_OS_OPTIONS_H
#define PALLOC_OS_OPTIONS_H

#include "os/basics.h"

#define OPTION_PATH_CAPACITY 4096
#define OPTION_UNSET (~0U)

struct options {
#define FLAG(name, initial, help) bool name;
#define AUTO(name, help) unsigned name;
#define NUMBER(name, initial, maximum, help) unsigned name;
#define PATH(name, initial, help) const char *name;
#include "os/options.def"

  /* These follow from the rest and from the link. as_asan is never left at OPTION_UNSET. */
  bool as_lsan;               /* as_asan, or linked with -fsanitize=leak */
  bool leaks_by_signal_only;  /* detect_leaks is on only because profile_signal is */
  bool recovers;              /* a report that the program survives leaves its status alone */
  bool checks_str;            /* false after replace_str=0 in ASAN_OPTIONS, where that means more */
  bool quarantines_by_site;   /* as_asan, and quarantine_size_mb is not given */
  bool suppressions_are_ours; /* named by PALLOC_OPTIONS */
  bool is_systemd_unit;       /* by the environment, which a daemon may later overwrite */
};

/* The first call reads the environment, and ends the process if an option is wrong. Any thread may
 * call it at any time, from inside the first malloc too. It leaves errno alone. */
const struct options *options(void);

/* The value of an AUTO option. */
static inline bool option_or(unsigned value, bool automatic) {
  return value == OPTION_UNSET ? automatic : value;
}

#endif
