/* glibc's abort message, which debuggers and crash collectors read from a core file. */
#ifndef PALLOC_REPORT_ABORT_MESSAGE_H
#define PALLOC_REPORT_ABORT_MESSAGE_H

#include "os/basics.h"

/* Copies the text. Does nothing if libc has no such message, or if there is no memory. */
void abort_message_set(const char *text);

#endif
