/* Signal stacks, without which a thread that overflows its stack dies with no report. */
#ifndef PALLOC_REPORT_SIGNAL_STACK_H
#define PALLOC_REPORT_SIGNAL_STACK_H

/* Gives the calling thread a signal stack if it has none. In a program that links the static
 * library, every thread created from now on gets one too. */
void signal_stacks_enable(void);

#endif
