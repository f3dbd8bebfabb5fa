/* The leak check: reports the objects that no pointer reaches. */
#ifndef PALLOC_LEAKS_LEAKS_H
#define PALLOC_LEAKS_LEAKS_H

#include "os/basics.h"

/* Called once if the option detect_leaks is on. Reads the suppressions. */
void leaks_check_at_exit(void);

/* Checks now, if the option is on. True if it has reported leaks. */
bool leaks_check(void);

struct leak_totals {
  const char *obstacle; /* why no check was made, or NULL */
  size_t bytes, count;
};

/* Checks now, on a thread that holds none of the program's pointers. Prints only what it finds. */
struct leak_totals leaks_check_from_own_thread(void);

/* Makes the check at exit now, and ends the process if it finds leaks. Works once. */
void leaks_check_for_good(void);

#endif
