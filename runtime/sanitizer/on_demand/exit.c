/* _exit runs no handlers, so only this can keep a program that has been reported from ending with
 * status 0, as it might from a handler of SIGABRT. */
#include "os/basics.h"
#include "os/syscall.h"
#include "report/ending.h"

#include <stdlib.h>
#include <unistd.h>

EXPORT_REPLACEABLE void _exit(int status) { os_exit(__palloc_exit_status(status)); }

EXPORT_REPLACEABLE void _Exit(int status) __attribute__((alias("_exit"), nothrow, leaf));
