/* Reads memory that the program may protect or unmap at any moment, with no fault and no signal.
 * What cannot be read safely is passed over. Only for the sweeping thread. */
#ifndef PALLOC_SWEEP_READER_H
#define PALLOC_SWEEP_READER_H

#include "sweep/candidates.h"

/* Comes first in each sweep. False if there is no memory for the reader's buffers. */
bool reader_start(void);

/* False if any of the bytes cannot be read. They lie in at most two pages. */
bool reader_copy(void *to, uintptr_t from, size_t size);

/* Strikes off the candidates that a range points to. */
void reader_scan(struct candidates *candidates, uintptr_t start, uintptr_t end);

/* The same for whole pages that may be a mere reservation, of any size. */
void reader_scan_mapping(struct candidates *candidates, uintptr_t start, uintptr_t end);

/* The same for a stack, which is used from `top` down and may end before `size` says. If its
 * resident pages are all in a row at the top, returns their size; otherwise 0. */
size_t reader_scan_stack(struct candidates *candidates, uintptr_t top, size_t size);

/* The same for pages that an earlier sweep has found resident. */
void reader_scan_again(struct candidates *candidates, uintptr_t start, uintptr_t end);

/* The same for frames of the calling thread, which no other thread has any business to protect. */
void reader_scan_own_frames(struct candidates *candidates, uintptr_t start, uintptr_t end);

#endif
