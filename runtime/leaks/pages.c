/* Asks /proc/PID/pagemap, and tries each doubtful page through /proc/PID/mem. */
#include "leaks/pages.h"

#include "leaks/procfs.h"
#include "os/memory.h"
#include "os/residence.h"
#include "os/syscall.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { BATCH = 512 };

static int map_fd = -1, memory_fd = -1;

/* What is known of some pages in a row. */
static struct {
  uintptr_t start, end;
  uint64_t entries[BATCH];
  bool has_residence;
  unsigned char resident[BATCH];
} batch;

/* Makes the batch hold `page`, and returns its index there. */
static size_t fetch(uintptr_t page, uintptr_t end) {
  size_t page_size = os_page_size();
  if (page < batch.start || page >= batch.end) {
    size_t count = smaller((end - page - 1) / page_size + 1, BATCH),
           size = count * sizeof(uint64_t);
    off64_t offset = (off64_t)(page / page_size) * (off64_t)sizeof(uint64_t);
    if (pread64(map_fd, batch.entries, size, offset) != (ssize_t)size)
      for (size_t i = 0; i < count; i++)
        batch.entries[i] = OS_ENTRY_PRESENT;
    batch.start = page;
    batch.end = page + count * page_size;
    batch.has_residence = false;
  }
  return (page - batch.start) / page_size;
}

static bool is_resident(size_t index) {
  if (!batch.has_residence &&
      (procfs_own_status()->is_filtered ||
       os_syscall(SYS_mincore, batch.start, batch.end - batch.start, batch.resident)))
    memset(batch.resident, 0, sizeof batch.resident);
  batch.has_residence = true;
  return batch.resident[index] & 1;
}

/* This read fails where one in place would wait for a pager, or fault. */
static bool bring_in(uintptr_t page) {
  char byte;
  return memory_fd < 0 || pread64(memory_fd, &byte, 1, (off64_t)page) == 1;
}

static bool is_chosen(uintptr_t page, uintptr_t end, enum page_choice choice) {
  size_t index = fetch(page, end);
  uint64_t entry = batch.entries[index];
  if (entry & OS_ENTRY_PRESENT)
    return choice != PAGES_WRITTEN || !(entry & OS_ENTRY_OF_FILE);
  bool may_hold_data = entry & OS_ENTRY_SWAPPED || choice == PAGES_ALL ||
                       (choice == PAGES_RESIDENT && is_resident(index));
  return may_hold_data && bring_in(page);
}

static uintptr_t skip_untouched(uintptr_t page, uintptr_t end) {
  if (page < batch.end && page >= batch.start)
    return page;
  if ((end - page) / os_page_size() <= BATCH || procfs_own_status()->is_filtered)
    return page;
  return os_search_page_map(map_fd, page, end, OS_PAGE_PRESENT | OS_PAGE_SWAPPED) ?: page;
}

void pages_visit(uintptr_t start, uintptr_t end, enum page_choice choice,
                 void (*visit)(uintptr_t start, uintptr_t end, void *context), void *context) {
  if (map_fd < 0) {
    visit(start, end, context);
    return;
  }
  size_t page_size = os_page_size();
  for (uintptr_t page = align_down(start, page_size); page < end; page += page_size) {
    uintptr_t first = page = choice < PAGES_RESIDENT ? skip_untouched(page, end) : page;
    while (page < end && is_chosen(page, end, choice))
      page += page_size;
    if (page > first)
      visit(larger(first, start), smaller(page, end), context);
  }
}

uintptr_t pages_find_guard(uintptr_t start, uintptr_t end) {
  for (uintptr_t page = start; map_fd >= 0 && page < end; page += os_page_size()) {
    page = skip_untouched(page, end);
    if (page < end && batch.entries[fetch(page, end)] & OS_ENTRY_SWAPPED && !bring_in(page))
      return page;
  }
  return end;
}

/* Under an emulator the files may describe other addresses, so we try them on a page of our own. */
static bool describes_us(void) {
  volatile char *probe = os_map(os_page_size());
  if (!probe)
    return false;
  uintptr_t page = (uintptr_t)probe, end = page + os_page_size();
  bool was_blank = !is_chosen(page, end, PAGES_WRITTEN);
  *probe = 1;
  batch.end = 0;
  bool works = was_blank && is_chosen(page, end, PAGES_WRITTEN);
  if (!bring_in(page)) {
    os_syscall(SYS_close, memory_fd);
    memory_fd = -1;
  }
  batch.end = 0;
  os_unmap((void *)probe, os_page_size());
  return works;
}

void pages_start(void) {
  batch.end = 0;
  map_fd = (int)os_open_page_map();
  memory_fd = open64("/proc/thread-self/mem", O_RDONLY | O_CLOEXEC);
  if (map_fd < 0 || !describes_us())
    pages_end();
}

void pages_end(void) {
  if (map_fd >= 0)
    os_syscall(SYS_close, map_fd);
  if (memory_fd >= 0)
    os_syscall(SYS_close, memory_fd);
  map_fd = memory_fd = -1;
}
