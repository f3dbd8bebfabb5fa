/* Heap objects in a host: a program that keeps its own malloc.
 *
 * What checked code allocates is a block of that malloc's, so the host can free it. The block is
 * entered in the table of variables, and has padding that says whether the entry is still true. */
#ifndef PALLOC_OBJECTS_HOST_BLOCKS_H
#define PALLOC_OBJECTS_HOST_BLOCKS_H

#include "objects/operations.h"
#include "objects/origin.h"

/* A static runtime is part of the program, which is then no host. */
#ifdef PALLOC_SHARED_LIBRARY
#define RUNTIME_MAY_HAVE_HOST true
#else
#define RUNTIME_MAY_HAVE_HOST false
#endif

/* The host's own functions. host_follow_frees fills this in. */
struct host_heap {
  void (*free)(void *p);
  void *(*realloc)(void *p, size_t size);
  size_t (*usable_size)(void *p); /* may be NULL */
  bool is_glibc;
};

extern INTERNAL struct host_heap host_heap;

/* Call it once, before the first block. */
void host_blocks_start(void);

/* For checked code. They take the host's other blocks too, and p is not NULL. */
void *host_allocate(size_t size, size_t alignment, bool zeroed, uint8_t origin, uintptr_t pc);
void *host_realloc(void *p, size_t size, const struct release *release);
void host_free(void *p, const struct release *release);

/* Makes a fresh block of the host's one of ours. It may move. */
void *host_adopt(void *p, size_t size, uintptr_t pc);

/* For the host's calls, with any pointer. Each returns false if that is still the host's to deal
 * with; after host_disown, it is a block like any other. */
bool host_take_back(void *p, uintptr_t pc);
bool host_disown(void *p, uintptr_t pc);
bool host_block_size(const void *p, size_t *size);

/* Whether a live block was freed or resized unseen, as far as its padding shows. */
bool host_block_is_stale(const struct object *block);

/* Whether the object is a live block, and an access outside it may be meant for the host's memory,
 * where we have no permits for pointers that have left their objects. */
bool may_be_meant_for_host(const struct object *block, uintptr_t root, uintptr_t address);

#endif
