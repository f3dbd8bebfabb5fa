/* A check of the whole heap. */
#ifndef PALLOC_TEST_PALLOC2_VALIDATE_H
#define PALLOC_TEST_PALLOC2_VALIDATE_H

/* Ends the process if an invariant is broken. Other threads may be running. */
void validate_heap(void);

#endif
