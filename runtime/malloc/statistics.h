/* The option print_stats. */
#ifndef PALLOC_MALLOC_STATISTICS_H
#define PALLOC_MALLOC_STATISTICS_H

/* If the option is on, counts what is live now and all that follows, and prints it at exit. */
void statistics_start(void);

#endif
