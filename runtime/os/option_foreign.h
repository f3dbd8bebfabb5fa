/* Keeps account of the names in a sanitizer's options that Palloc's table does not have. */
#ifndef PALLOC_OS_OPTION_FOREIGN_H
#define PALLOC_OS_OPTION_FOREIGN_H

#include "os/basics.h"

/* Keeps the three pointers. A `value` of NULL draws no warning. */
void option_pass_over(const char *source, const char *name, const char *value);

/* Warns of each that would change a verdict. If `verbose`, lists all. */
void option_print_passed_over(bool verbose);

#endif
