/* Tells Palloc's operator new and operator delete from a program's replacements. */
#ifndef PALLOC_MALLOC_OPERATORS_H
#define PALLOC_MALLOC_OPERATORS_H

#include "os/basics.h"

bool is_default_operator(const void *function);

/* From now on every allocation and free is held to its origin, whoever calls it. For PALLOC2, where
 * neither an operator nor a function of malloc's is replaced. */
void operators_tell_origins(void);

#endif
