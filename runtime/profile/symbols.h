/* The names of a loaded module's functions, from its file. For use in a session. */
#ifndef PALLOC_PROFILE_SYMBOLS_H
#define PALLOC_PROFILE_SYMBOLS_H

#include "os/loaded.h"

typedef void symbol_visitor(uintptr_t start, uintptr_t end, const char *name);

/* False if the file is not the one that was loaded, as after an upgrade. A stripped file has only
 * the functions that it exports. */
bool symbols_visit(const struct loaded *module, const char *path, symbol_visitor *visit);

#endif
