/* Output to the syslog daemon that allocates nothing, waits for no lock and leaves libc's own
 * connection alone. */
#ifndef PALLOC_OS_SYSLOG_H
#define PALLOC_OS_SYSLOG_H

#include "os/basics.h"

enum { SYSLOG_MAX_PATH = 107 };

/* A text_writer. Each line becomes a message once it is complete. Failures are silent. */
void syslog_write(const char *piece);

#endif
