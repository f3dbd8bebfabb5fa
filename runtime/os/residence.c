/* Asks mincore or /proc/PID/pagemap, whichever a seccomp filter is the more likely to allow. */
#include "os/residence.h"

#include "os/memory.h"
#include "os/options.h"
#include "os/sandbox.h"

#include <fcntl.h>
#include <linux/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

/* A filter that the process inherited is likely to allow prctl and madvise, but not mincore. */
static bool has_seccomp_filter(void) {
  return REMEMBERED_TRUTH(os_optional_syscall(SYS_prctl, PR_GET_SECCOMP) > 0);
}

bool os_is_resident(void *address, size_t size) {
  unsigned char states[256] = {0};
  size_t pages = size / os_page_size();
  bool resident = pages <= sizeof states && !has_seccomp_filter() &&
                  os_optional_syscall(SYS_mincore, address, size, states) == 0;
  for (size_t page = 0; resident && page < pages; page++)
    resident = states[page] & 1;
  return resident;
}

long os_open_page_map(void) {
  return os_syscall(SYS_openat, AT_FDCWD, "/proc/thread-self/pagemap",
                    O_RDONLY | O_CLOEXEC | O_LARGEFILE);
}

/* The kernel's pm_scan_arg. */
struct page_search {
  uint64_t size, flags, start, end, walk_end, regions, most_regions, most_pages;
  uint64_t inverted, all_of, any_of, reported;
};
#define SEARCH_PAGES _IOWR('f', 16, struct page_search) /* PAGEMAP_SCAN */

uintptr_t os_search_page_map(long map, uintptr_t start, uintptr_t end, unsigned states) {
  uint64_t region[3] = {end}; /* its start, end and properties */
  struct page_search search = {.size = sizeof search,
                               .start = start,
                               .end = align_up(end, os_page_size()),
                               .regions = (uintptr_t)region,
                               .most_regions = 1,
                               .most_pages = 1,
                               .any_of = states};
  return os_syscall(SYS_ioctl, map, SEARCH_PAGES, &search) < 0 ? 0 : (uintptr_t)region[0];
}

uintptr_t os_next_resident(uintptr_t start, uintptr_t end) {
  if (has_seccomp_filter() || !os_begin_optional_calls())
    return 0;
  uintptr_t next = 0;
  long map = os_open_page_map();
  if (map >= 0) {
    next = os_search_page_map(map, start, end, OS_PAGE_PRESENT);
    os_syscall(SYS_close, map);
  }
  os_end_optional_calls();
  return next;
}

static long read_residence(long map, uintptr_t start, size_t pages, unsigned char *answers) {
  static uint64_t entries[512];
  long result = os_syscall(SYS_lseek, map, start / os_page_size() * sizeof *entries, SEEK_SET);
  if (os_syscall_failed(result))
    return -EIO;
  for (size_t done = 0, count; done < pages; done += count) {
    count = smaller(pages - done, COUNT_OF(entries));
    if (os_syscall(SYS_read, map, entries, count * sizeof *entries) !=
        (long)(count * sizeof *entries))
      return -EIO;
    for (size_t i = 0; i < count; i++)
      answers[done + i] = (entries[i] & OS_ENTRY_PRESENT) != 0;
  }
  return 0;
}

/* The map does not tell a hole from an untouched page. This msync does, and writes nothing. */
static long ask_page_map(uintptr_t start, uintptr_t end, unsigned char *answers) {
  if (os_syscall(SYS_msync, start, end - start, MS_ASYNC) == -ENOMEM)
    return -ENOMEM;
  long map = os_open_page_map();
  if (map < 0)
    return -EIO;
  long result = read_residence(map, start, (end - start) / os_page_size(), answers);
  os_syscall(SYS_close, map);
  return result;
}

/* systemd's usual filter, @system-service, kills for mincore. Containers allow it, and it is
 * faster, takes no descriptor, and works in a process that has changed its user. */
long os_ask_residence(uintptr_t start, uintptr_t end, unsigned char *answers) {
  bool avoids_mincore = options()->is_systemd_unit && has_seccomp_filter();
  if (!os_begin_optional_calls())
    return -ENOSYS;
  long result = avoids_mincore ? ask_page_map(start, end, answers)
                               : os_syscall(SYS_mincore, start, end - start, answers);
  os_end_optional_calls();
  return result;
}
