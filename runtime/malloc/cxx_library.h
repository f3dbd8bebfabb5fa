/* The few things that operator new needs of a C++ library. Palloc links none, so each is found when
 * it is first needed, in whichever library the program has. */
#ifndef PALLOC_MALLOC_CXX_LIBRARY_H
#define PALLOC_MALLOC_CXX_LIBRARY_H

typedef void (*cxx_new_handler)(void);

cxx_new_handler cxx_get_new_handler(void);

_Noreturn void cxx_throw_bad_alloc(void);

/* The C++ library's own definition of a symbol, which may be one that ours hides; or NULL. */
void *cxx_library_symbol(const char *name);

#endif
