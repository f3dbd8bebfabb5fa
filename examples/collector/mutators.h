/* The attached threads. The collector's lock must be held for all of these. */
#ifndef COLLECTOR_MUTATORS_H
#define COLLECTOR_MUTATORS_H

int mutators_attach(void);
void mutators_detach(void);

void mutators_pause_others(void);
void mutators_resume_others(void);

/* Gives `scan` the stack, registers and thread-local variables of each. The others are paused. */
void mutators_scan(void (*scan)(const void *start, const void *end));

#endif
