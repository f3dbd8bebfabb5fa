/* How a process ends after a report. */
#ifndef PALLOC_REPORT_ENDING_H
#define PALLOC_REPORT_ENDING_H

#include "os/basics.h"

void ending_set_death_callback(void (*callback)(void));

/* The first step of a fatal report's session. From now on no way out of the process gives status 0,
 * and an exit on another thread waits for the report. */
void ending_begin(void);
bool ending_has_begun(void);

/* The last step of a fatal report's session. Runs the death callback, once. */
void ending_prepare(void);

/* Says so and sleeps, unless `seconds` is 0, so that a debugger can attach. */
void ending_pause(unsigned seconds, const char *when);

/* Aborts or exits if the option abort_on_error or exitcode says so, and otherwise returns. */
void ending_exit_if_asked(void);

/* Follows a report that did not stop the program, so that its exit can still show it. */
void ending_count_report(void);

/* `finds_leaks` runs at exit, after the program's own handlers and destructors. */
void ending_check_at_exit(bool (*finds_leaks)(void));

/* Ends the process as leaks at exit would. Returns if the option exitcode is 0. */
void ending_exit_for_leaks(void);

/* The status to exit with, when the program asks for `status`. Safe in a signal handler. */
int __palloc_exit_status(int status);

#endif
