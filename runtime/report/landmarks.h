/* Functions that do nothing, and are there for their names. */
#ifndef PALLOC_REPORT_LANDMARKS_H
#define PALLOC_REPORT_LANDMARKS_H

/* Users of AddressSanitizer set breakpoints on __asan::ReportGenericError, before a report, and on
 * __sanitizer::Die, after a fatal one. The parameters differ from those in compiler-rt, which may
 * be linked too. */
void landmark_before_report(void) __asm__("_ZN6__asan18ReportGenericErrorEv");
void landmark_before_death(int unused) __asm__("_ZN11__sanitizer3DieEi");

/* Gives its address to the frame of a library call that was stopped before it was made. Tools that
 * find the names for themselves pass over those that start like this one. */
void __asan_library_call(void);

#endif
