/* Address space and pages, on Linux. */
#include "os/memory.h"

#include "os/ledger.h"

#include <errno.h>
#include <signal.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23 /* Linux 5.14; older kernels refuse it */
#endif

size_t os_page_size(void) {
  static size_t known; /* relaxed; every writer stores the same value */
  size_t size = __atomic_load_n(&known, __ATOMIC_RELAXED);
  if (!size) {
    size = getauxval(AT_PAGESZ);
    __atomic_store_n(&known, size, __ATOMIC_RELAXED);
  }
  return size;
}

/* NULL on failure, with the cause in *error. */
static void *map(void *address, size_t size, int flags, int *error) {
  int saved_errno = errno;
  void *p = mmap(address, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
  *error = errno;
  errno = saved_errno;
  if (p == MAP_FAILED)
    return NULL;
  ledger_add(p, size);
  return p;
}

void *os_map(size_t size) {
  int error;
  return map(NULL, size, 0, &error);
}

void *os_map_aligned(size_t size, size_t alignment) {
  if (alignment <= os_page_size())
    return os_map(size);
  size_t spare = alignment - os_page_size();
  char *mapping = size > SIZE_MAX - spare ? NULL : os_map(size + spare);
  if (!mapping)
    return NULL;
  size_t before = align_up((uintptr_t)mapping, alignment) - (uintptr_t)mapping;
  if (before)
    os_unmap(mapping, before);
  if (spare > before)
    os_unmap(mapping + before + size, spare - before);
  return mapping + before;
}

enum os_map_result os_map_at(void *address, size_t size) {
  int error;
  void *p = map(address, size, MAP_FIXED_NOREPLACE, &error);
  if (p == address)
    return OS_MAPPED;
  if (!p)
    return error == ENOMEM || error == EAGAIN ? OS_NO_MEMORY : OS_ADDRESS_UNAVAILABLE;
  /* Kernels before 4.17, and some emulators, take the address as a hint. */
  os_unmap(p, size);
  return OS_ADDRESS_UNAVAILABLE;
}

bool os_unmap(void *address, size_t size) {
  int saved_errno = errno;
  ledger_remove(address, size);
  bool done = munmap(address, size) == 0;
  if (!done)
    ledger_add(address, size);
  errno = saved_errno;
  return done;
}

void *os_remap(void *address, size_t old_size, size_t new_size, bool may_move) {
  int saved_errno = errno;
  ledger_remove(address, old_size);
  void *p = mremap(address, old_size, new_size, may_move ? MREMAP_MAYMOVE : 0);
  ledger_add(p == MAP_FAILED ? address : p, p == MAP_FAILED ? old_size : new_size);
  errno = saved_errno;
  return p == MAP_FAILED ? NULL : p;
}

bool os_remap_onto(void *address, size_t old_size, void *target, size_t new_size) {
  int saved_errno = errno;
  ledger_remove(address, old_size);
  bool done = mremap(address, old_size, new_size, MREMAP_MAYMOVE | MREMAP_FIXED, target) == target;
  if (!done) {
    ledger_add(address, old_size);
    os_unmap(target, new_size);
  }
  errno = saved_errno;
  return done;
}

static bool advise(void *address, size_t size, int advice) {
  int saved_errno = errno;
  bool done = madvise(address, size, advice) == 0;
  errno = saved_errno;
  return done;
}

bool os_purge(void *address, size_t size) { return advise(address, size, MADV_DONTNEED); }

void os_prefault(void *address, size_t size) { advise(address, size, MADV_POPULATE_WRITE); }

bool os_is_resident(void *address, size_t size) {
  unsigned char states[256];
  size_t pages = size / os_page_size();
  int saved_errno = errno;
  bool resident = pages <= sizeof states && mincore(address, size, states) == 0;
  errno = saved_errno;
  for (size_t page = 0; resident && page < pages; page++)
    resident = states[page] & 1;
  return resident;
}

void os_advise_huge_pages(void *address, size_t size, bool wanted) {
  advise(address, size, wanted ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

/* The kernel reads a new signal mask before it rejects an invalid request to install it, so the
 * error tells whether the read worked. Sandboxes that forbid process_vm_readv allow this call. */
bool os_is_readable(uintptr_t address) {
  enum { INVALID_REQUEST = -1, KERNEL_MASK_SIZE = 8 };
  if (!address)
    return false;
  int saved_errno = errno;
  syscall(SYS_rt_sigprocmask, INVALID_REQUEST, address, NULL, (size_t)KERNEL_MASK_SIZE);
  bool readable = errno != EFAULT;
  errno = saved_errno;
  return readable;
}
