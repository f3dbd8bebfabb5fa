/* How checked code reaches the stand-ins for allocation functions. The pass includes this file.
 * Like checks/abi.h, it may grow but not change. */
#ifndef PALLOC_CHECKS_ALLOCATORS_ABI_H
#define PALLOC_CHECKS_ALLOCATORS_ABI_H

#include <stdint.h>

/* Rows beyond those of table.def are zero, so objects from a later release still run. */
#define PALLOC_ALLOCATOR_CAPACITY 128

/* What a module announces. */
#define PALLOC_CALLS_OPERATORS 1
#define PALLOC_DEFINES_OPERATORS 2
#define PALLOC_ASKS_FOR_COOKIES 4 /* its delete[] has the runtime load the count of elements */

/* A call whose callee is `original` goes to `stand_in`, with the same arguments. So a function that
 * a module wraps or replaces for itself is called as written. `original` is set at most once. */
struct palloc_allocator {
  void *original;
  void *stand_in;
};

#ifndef __cplusplus
#pragma GCC visibility push(default)

extern struct palloc_allocator __palloc_allocators[PALLOC_ALLOCATOR_CAPACITY];

/* Called as it is loaded by each module that reads that table or defines an operator. */
void __palloc_announce_allocators(uintptr_t flags);

/* Position-independent code of the harden and writes levels reads no table. It calls each function
 * through a word that holds its address, and offers that word as it is loaded. In a host the
 * runtime puts a stand-in there, though the word may be read-only. It may be offered again. */
void __palloc_offer_allocator(void **callee);

#pragma GCC visibility pop
#endif

#endif
