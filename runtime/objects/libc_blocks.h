/* Blocks that came from glibc's own malloc, as those of an RTLD_DEEPBIND library do. */
#ifndef PALLOC_OBJECTS_LIBC_BLOCKS_H
#define PALLOC_OBJECTS_LIBC_BLOCKS_H

#include "os/basics.h"

/* Takes any address and never faults. False for stacks, globals and the program's own mappings. */
bool is_libc_block(const void *p);

/* These need is_libc_block(p). */
size_t libc_block_size(const void *p);
void libc_block_free(void *p);
void *libc_block_realloc(void *p, size_t size);

#endif
