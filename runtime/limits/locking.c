/* Lets a program lock all its memory but the room table. The kernel's mlockall would refuse so
 * much, or for a privileged process try to make it all resident. */
#include "limits/limits.h"

#ifdef __x86_64__
#include "os/memory.h"
#include "report/mappings.h"
#include "room/room.h"

#include <sys/mman.h>

struct locking {
  bool fills_in;
  long result;
};

/* As in mlockall, it is no error that a page cannot be filled in, or has just been unmapped. */
static bool lock_mapping(const struct mapping *mapping, void *context) {
  struct locking *locking = context;
  size_t size = mapping->end - mapping->start;
  if (os_is_in_reserved_table(mapping->start) || !strncmp(mapping->name, "[v", 2))
    return true;
  long result = os_syscall(SYS_mlock2, mapping->start, size, MLOCK_ONFAULT);
  if (result == 0 && locking->fills_in)
    os_syscall(SYS_mlock, mapping->start, size);
  else if (result != 0 && (result != -ENOMEM || os_is_readable(mapping->start)))
    locking->result = result;
  return locking->result == 0;
}

static long lock_around_table(int flags) {
  KEEP_ERRNO;
  struct locking locking = {!(flags & MCL_ONFAULT), 0};
  if (!mappings_walk(lock_mapping, &locking))
    return limits_give_up_table() ? os_syscall(SYS_mlockall, flags) : -ENOMEM;
  if (locking.result != 0)
    os_syscall(SYS_munlockall);
  else if (flags & MCL_FUTURE)
    return os_syscall(SYS_mlockall, flags & ~MCL_CURRENT);
  return locking.result;
}

int limits_lock_all(int flags) {
  bool takes_table = room_table() && (flags & ~(MCL_FUTURE | MCL_ONFAULT)) == MCL_CURRENT;
  return (int)os_as_libc_result(takes_table ? lock_around_table(flags)
                                            : os_syscall(SYS_mlockall, flags));
}

EXPORT_AS(mlockall, limits_lock_all);
#endif
