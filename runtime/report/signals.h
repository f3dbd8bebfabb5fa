/* For the stand-ins of the functions that set a signal's handler. */
#ifndef PALLOC_REPORT_SIGNALS_H
#define PALLOC_REPORT_SIGNALS_H

#include "os/basics.h"

#include <signal.h>

/* Whether an option such as handle_segv=2 keeps the program from replacing our handler. */
bool __palloc_keeps_signal(int number);

/* glibc's other name for sigaction, which leads past those stand-ins and compiler-rt's. */
int __sigaction(int number, const struct sigaction *action, struct sigaction *previous);

#endif
