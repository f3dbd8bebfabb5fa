/* The option hold_freed: a freed object is not reused while a pointer to it exists.
 *
 * The heap holds what is freed. Now and then a thread in malloc or free sweeps memory for pointers
 * to the held objects, and lets the rest go. Other threads run on, and may move a pointer past the
 * sweep. That loses one detection and corrupts nothing. */
#ifndef PALLOC_SWEEP_SWEEP_H
#define PALLOC_SWEEP_SWEEP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts holding if the option says so, or if it is auto and `by_default`. For constructors, which
 * the loader runs one at a time. */
void sweep_start(bool by_default);

/* Call it first thing in a new thread. Other threads' stacks are found when they use the heap. */
void sweep_add_thread(size_t stack_size, void *argument);

/* Makes the stack of a fiber a root. */
void sweep_add_fiber(uintptr_t start, size_t size);

/* Names one more source of roots. Its ranges must never fault. */
typedef void sweep_visitor(uintptr_t start, uintptr_t end, void *context);
void sweep_include(void (*visit_roots)(sweep_visitor *visit, void *context));

/* For print_stats. Prints nothing unless objects are held. */
void sweep_print_statistics(void);

#endif
