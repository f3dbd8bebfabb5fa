/* Lets a program lock all its memory but the room table and the heap's gaps. The kernel's mlockall
 * would refuse so much, or for a privileged process try to make it all resident. */
#include "limits/limits.h"

#include "heap/heap.h"
#include "os/memory.h"
#include "palloc2/placement.h"
#include "palloc2/pool.h"
#include "palloc2/zone.h"
#include "report/mappings.h"
#include "room/room.h"

#include <sys/mman.h>

/* Gaps that come to less than this are locked like anything else. */
#define MOST_LOCKED_GAP_BYTES (32 * MIB)

struct locking {
  bool fills_in;
  long result;
};

/* As in mlockall, it is no error that a page cannot be filled in, or has just been unmapped. */
static bool lock_mapping(const struct mapping *mapping, void *context) {
  struct locking *locking = context;
  size_t size = mapping->end - mapping->start;
  bool is_gap = in_heap_window(mapping->start) && mapping->readable && !mapping->writable &&
                heap_describe(mapping->start).state == HEAP_OBJECT_NONE;
  if (is_gap || os_is_in_reserved_table(mapping->start) || !strncmp(mapping->name, "[v", 2))
    return true;
  long result = os_syscall(SYS_mlock2, mapping->start, size, MLOCK_ONFAULT);
  if (result == 0 && locking->fills_in)
    os_syscall(SYS_mlock, mapping->start, size);
  else if (result != 0 && (result != -ENOMEM || os_is_readable(mapping->start)))
    locking->result = result;
  return locking->result == 0;
}

static long lock_one_by_one(int flags) {
  KEEP_ERRNO;
  struct locking locking = {!(flags & MCL_ONFAULT), 0};
  if (!mappings_walk(lock_mapping, &locking)) {
    if (room_table() && !limits_give_up_table())
      return -ENOMEM;
    palloc2_pool_fit_to(LIMIT_FOR_COSTLY_GAPS);
    return os_syscall(SYS_mlockall, flags);
  }
  if (locking.result != 0)
    os_syscall(SYS_munlockall);
  else if (flags & MCL_FUTURE)
    return os_syscall(SYS_mlockall, flags & ~MCL_CURRENT);
  return locking.result;
}

int limits_lock_all(int flags) {
  bool takes_too_much = (flags & ~(MCL_FUTURE | MCL_ONFAULT)) == MCL_CURRENT &&
                        (room_table() || palloc2_zones_gap_bytes() > MOST_LOCKED_GAP_BYTES);
  long result = takes_too_much ? lock_one_by_one(flags) : os_syscall(SYS_mlockall, flags);
  if (result == 0 && flags & MCL_FUTURE)
    palloc2_fit_gaps_to(LIMIT_FOR_COSTLY_GAPS);
  return (int)os_as_libc_result(result);
}

EXPORT_AS(mlockall, limits_lock_all);
