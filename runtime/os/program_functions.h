/* Finds the functions of program_functions.def, also where a version script has hidden them from a
 * shared runtime. The drivers then link a table of them, and a note that leads to it. */
#ifndef PALLOC_OS_PROGRAM_FUNCTIONS_H
#define PALLOC_OS_PROGRAM_FUNCTIONS_H

#include "os/basics.h"

#define PROGRAM_FUNCTION(result, name) PROGRAM_MAY_DEFINE result name(void);
#include "os/program_functions.def"
#undef PROGRAM_FUNCTION

/* The table ends with a NULL name. */
struct hidden_function {
  const char *name;
  void *address;
};

/* Takes no lock. NULL if there is no such function. */
void *find_hidden_function(const char *name);

/* The program's definition, or NULL. */
#define OF_PROGRAM(name) ((name) ? (name) : (__typeof__(&(name)))find_hidden_function(#name))

#endif
