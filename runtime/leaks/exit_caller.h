/* The state of the function that called exit. The frames below it are libc's and ours, and their
 * unwritten slots hold stale pointers from the program's last calls, which would hide leaks. */
#ifndef PALLOC_LEAKS_EXIT_CALLER_H
#define PALLOC_LEAKS_EXIT_CALLER_H

#include <stdint.h>

enum { MAX_SAVED_REGISTERS = 11 };

struct exit_caller {
  uintptr_t stack_pointer;
  uintptr_t registers[MAX_SAVED_REGISTERS]; /* those that a call preserves */
};

/* Leaves *caller as it is if the frame cannot be found. */
void exit_caller_find(struct exit_caller *caller);

#endif
