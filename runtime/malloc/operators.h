/* Tells Palloc's operator new and operator delete from a program's replacements. */
#ifndef PALLOC_MALLOC_OPERATORS_H
#define PALLOC_MALLOC_OPERATORS_H

#include "os/basics.h"

bool is_default_operator(const void *function);

#endif
