/* How a process ends after a report. */
#ifndef PALLOC_REPORT_ENDING_H
#define PALLOC_REPORT_ENDING_H

void ending_set_death_callback(void (*callback)(void));

/* The last step of a fatal report's session. Runs the death callback, once. */
void ending_prepare(void);

/* Exits with the option exitcode if that is set, and otherwise returns. */
void ending_exit_if_asked(void);

/* Records a report that did not stop the program, so that its exit can still show it. */
void ending_note_report(void);

/* `check` runs at exit, after the program's own handlers and destructors. If it returns nonzero,
 * that or the option exitcode becomes the exit status. There is room for one check. */
void ending_check_at_exit(int (*check)(void));

#endif
