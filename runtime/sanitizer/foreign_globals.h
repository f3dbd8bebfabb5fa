/* Globals that another compiler has laid out for AddressSanitizer, as Go's does. */
#ifndef PALLOC_SANITIZER_FOREIGN_GLOBALS_H
#define PALLOC_SANITIZER_FOREIGN_GLOBALS_H

#include "report/report.h"

/* False if `address` is in none of them, nor in the red zone that follows one. */
bool describe_foreign_global(uintptr_t address, struct report_object *described);

#endif
