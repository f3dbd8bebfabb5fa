/* Code without annotations may grow a vector within its capacity, which leaves the new elements
 * marked as spare. The vector's own three pointers then show the truth. */
#ifndef PALLOC_OBJECTS_GROWN_VECTORS_H
#define PALLOC_OBJECTS_GROWN_VECTORS_H

#include "objects/object.h"

/* If some vector has this live object for its storage, and its contents go on to `needed`, brings
 * the annotation up to date and returns true. Slow: it may search all live objects. */
bool catch_up_with_vector(const struct object *storage, uintptr_t needed);

#endif
