/* The types and constants that the tables name. The pass sees its host's sizes, which need not be
 * the target's, and so only uses them to tell that a check is needless. */
#ifndef PALLOC_CHECKS_LIBC_TYPES_H
#define PALLOC_CHECKS_LIBC_TYPES_H

#include <dirent.h>
#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <limits.h>
#include <mntent.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <netdb.h>
#include <netinet/in.h>
#include <poll.h>
#include <pthread.h>
#include <pwd.h>
#include <regex.h>
#include <sched.h>
#include <semaphore.h>
#include <shadow.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/timeb.h>
#include <sys/times.h>
#include <sys/utsname.h>
#include <termios.h>
#include <time.h>
#include <utime.h>
#include <utmpx.h>
#include <wchar.h>
#include <wordexp.h>

/* The least size of each kind of lock on any target. */
enum {
  LIBC_BYTE_SIZE = 1,
  LIBC_WORD_SIZE = 4,
  LIBC_BARRIER_SIZE = 32,
  LIBC_MUTEX_SIZE = 40,
  LIBC_CONDITION_SIZE = 48,
  LIBC_RWLOCK_SIZE = 56,
};

#endif
