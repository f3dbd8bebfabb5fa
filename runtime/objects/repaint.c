/* Paints what the room table does not know yet. */
#include "objects/repaint.h"

void palloc_repaint(uintptr_t p) { (void)p; }
