/* Where each thread was started, kept in a program that takes AddressSanitizer's defaults. */
#ifndef PALLOC_REPORT_LINEAGE_H
#define PALLOC_REPORT_LINEAGE_H

#include "os/basics.h"

/* In a session: prints the stacks that started these threads and their ancestors, each once. */
void lineage_print(const uint32_t *threads, size_t count);

#endif
