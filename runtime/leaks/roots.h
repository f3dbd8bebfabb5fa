/* Which memory outside the heap keeps objects alive. By default nearly all does, and nothing needs
 * telling apart. For use in a session. */
#ifndef PALLOC_LEAKS_ROOTS_H
#define PALLOC_LEAKS_ROOTS_H

#include "leaks/pause.h"

/* Where two kinds overlap, the earlier one holds. */
enum root_kind {
  ROOT_OF_RUNTIME, /* its tables have addresses of objects that the program has lost */
  ROOT_THREAD_LOCAL,
  ROOT_GLOBAL,
  ROOT_STACK,
  ROOT_WITHDRAWN, /* the program has taken it back from the root regions */
  ROOT_MAPPING,
};

/* Enough of a thread's control block for its pthread keys and its result. */
enum { CONTROL_BLOCK_SIZE = 2304 };

/* Whether the options or the program have left some kind out. */
bool roots_are_narrowed(void);

/* If `narrowed`, the caller must hold the loader's lock. False if there is no memory. */
bool roots_start(const struct paused_thread *threads, bool narrowed);
void roots_end(void);

/* Whether pointers at `start` count, in memory that is otherwise of this kind. Lowers *end to where
 * the answer may change. */
bool roots_include(uintptr_t start, uintptr_t *end, enum root_kind kind);

#endif
