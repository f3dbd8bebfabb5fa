/* Paints what the room table does not know yet. */
#ifndef PALLOC_OBJECTS_REPAINT_H
#define PALLOC_OBJECTS_REPAINT_H

#include "os/basics.h"

/* A check has failed on the entry of p, though the access was good. There is a table. The stubs
 * call this with the program's vector registers live. */
INTERNAL void palloc_repaint(uintptr_t p);

#endif
