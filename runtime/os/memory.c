/* Address space and pages, on Linux. */
#include "os/memory.h"

#include "os/ledger.h"
#include "os/sandbox.h"

#include <elf.h>
#include <linux/futex.h>
#include <sys/mman.h>

#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23 /* Linux 5.14; older kernels refuse it */
#endif

/* Linux merges neighbouring mappings, and refuses to fork if one that it accounts for is larger
 * than all memory and swap, even if none of it is resident. So ours are not accounted for. Strict
 * overcommit ignores the flag. */
#define MAPPING_FLAGS (MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE)

/* No machine is too small for this much. */
#define ALWAYS_AFFORDABLE (64 * MIB)

/* libc's second name for it, which programs leave alone. */
extern unsigned long libc_getauxval(unsigned long type) __asm__("__getauxval");

unsigned long os_auxiliary_value(unsigned long type) {
  KEEP_ERRNO;
  return libc_getauxval(type);
}

size_t os_page_size(void) { return REMEMBERED(os_auxiliary_value(AT_PAGESZ)); }

static long map_pages(uintptr_t address, size_t size, int flags) {
  return os_syscall(OS_SYS_MMAP, address, size, PROT_READ | PROT_WRITE, flags, -1);
}

/* Whether the kernel would grant this much if it did account for it, as it does for glibc. */
static bool is_affordable(size_t size) {
  if (size <= ALWAYS_AFFORDABLE)
    return true;
  long trial = map_pages(0, size, MAPPING_FLAGS & ~MAP_NORESERVE);
  if (os_syscall_failed(trial))
    return false;
  os_syscall(SYS_munmap, trial, size);
  return true;
}

/* The address, or a negated error number. */
static long map(uintptr_t address, size_t size, int flags) {
  long result = is_affordable(size) ? map_pages(address, size, MAPPING_FLAGS | flags) : -ENOMEM;
  if (!os_syscall_failed(result))
    ledger_add((void *)result, size);
  return result;
}

static void *address_or_null(long result) {
  return os_syscall_failed(result) ? NULL : (void *)result;
}

void *os_map(size_t size) { return address_or_null(map(0, size, 0)); }

/* The clusters lie well below the kernel's first choice. Each is filled downwards, and then again
 * from its top. The address is only a hint, so where it is taken the kernel chooses. */
void *os_map_in_cluster(size_t size, enum os_cluster cluster) {
#if UINTPTR_MAX > UINT32_MAX
  const size_t span = (size_t)32 << 30;
  static uintptr_t origin;              /* relaxed; set once */
  static size_t used[OS_CLUSTER_COUNT]; /* relaxed */
  if (!load_relaxed(origin)) {
    uintptr_t none = 0;
    void *first_choice = os_map(os_page_size());
    if (!first_choice)
      return NULL;
    os_unmap(first_choice, os_page_size());
    cas_relaxed(origin, &none, (uintptr_t)first_choice);
  }
  size_t depth =
      (2 * cluster + 2) * span + __atomic_add_fetch(&used[cluster], size, __ATOMIC_RELAXED) % span;
  uintptr_t top = load_relaxed(origin);
  if (top > 2 * depth)
    return address_or_null(map(top - depth, size, 0));
#endif
  (void)cluster;
  return os_map(size);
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
  long result = map((uintptr_t)address, size, MAP_FIXED_NOREPLACE);
  if ((void *)result == address)
    return OS_MAPPED;
  if (os_syscall_failed(result))
    return result == -ENOMEM || result == -EAGAIN ? OS_NO_MEMORY : OS_ADDRESS_UNAVAILABLE;
  /* Kernels before 4.17, and some emulators, take the address as a hint. */
  os_unmap((void *)result, size);
  return OS_ADDRESS_UNAVAILABLE;
}

bool os_unmap(void *address, size_t size) {
  ledger_remove(address, size);
  bool done = os_syscall(SYS_munmap, address, size) == 0;
  if (!done)
    ledger_add(address, size);
  return done;
}

void *os_remap(void *address, size_t old_size, size_t new_size, bool may_move) {
  if (new_size > old_size && !is_affordable(new_size - old_size))
    return NULL;
  ledger_remove(address, old_size);
  void *p = address_or_null(
      os_syscall(SYS_mremap, address, old_size, new_size, may_move ? MREMAP_MAYMOVE : 0));
  ledger_add(p ? p : address, p ? new_size : old_size);
  return p;
}

bool os_remap_onto(void *address, size_t old_size, void *target, size_t new_size) {
  ledger_remove(address, old_size);
  bool done = (void *)os_syscall(SYS_mremap, address, old_size, new_size,
                                 MREMAP_MAYMOVE | MREMAP_FIXED, target) == target;
  if (!done) {
    ledger_add(address, old_size);
    os_unmap(target, new_size);
  }
  return done;
}

static long advise(void *address, size_t size, int advice) {
  return os_optional_syscall(SYS_madvise, address, size, advice);
}

static uintptr_t reserved_table;
static size_t reserved_size; /* set last, in release order */

bool os_is_in_reserved_table(uintptr_t address) {
  size_t size = load_acquire(reserved_size);
  return size && address - reserved_table < size;
}

/* An emulator that accepts any advice, as qemu does up to version 7, follows none, and keeps a
 * record for each page. */
bool os_can_map_sparsely(void) {
  enum { NO_SUCH_ADVICE = -1 };
  long page = map_pages(0, os_page_size(), MAPPING_FLAGS);
  if (os_syscall_failed(page))
    return false;
  bool can = advise((void *)page, os_page_size(), NO_SUCH_ADVICE) == -EINVAL &&
             advise((void *)page, os_page_size(), MADV_DONTNEED) == 0;
  os_syscall(SYS_munmap, page, os_page_size());
  return can;
}

/* Too large for the ledger, and for core files. */
static bool map_vast(uintptr_t address, size_t size, int protection) {
  long result =
      os_syscall(OS_SYS_MMAP, address, size, protection, MAPPING_FLAGS | MAP_FIXED_NOREPLACE, -1);
  if ((uintptr_t)result == address)
    advise((void *)address, size, MADV_DONTDUMP);
  else if (!os_syscall_failed(result))
    os_syscall(SYS_munmap, result, size);
  return (uintptr_t)result == address;
}

bool os_map_zeros(uintptr_t address, size_t size) { return map_vast(address, size, PROT_READ); }

void os_unmap_zeros(uintptr_t address, size_t size) { os_syscall(SYS_munmap, address, size); }

void *os_reserve_table(const uintptr_t *places, size_t count, size_t size) {
  if (!os_can_map_sparsely())
    return NULL;
  for (const uintptr_t *place = places; place < places + count; place++) {
    if (map_vast(*place, size, PROT_READ | PROT_WRITE)) {
      reserved_table = *place;
      store_release(reserved_size, size);
      advise((void *)*place, size, MADV_NOHUGEPAGE);
      return (void *)*place;
    }
  }
  return NULL;
}

void os_shrink_table(size_t kept) {
  os_syscall(SYS_munmap, reserved_table + kept, exchange_relaxed(reserved_size, kept) - kept);
}

/* New pages in the place of the old do as well, and a reader never finds a gap. */
bool os_purge(void *address, size_t size) {
  long result = advise(address, size, MADV_DONTNEED);
  if (result == -ENOSYS || result == -EPERM)
    result = map_pages((uintptr_t)address, size, MAPPING_FLAGS | MAP_FIXED);
  return !os_syscall_failed(result);
}

void os_prefault(void *address, size_t size) { advise(address, size, MADV_POPULATE_WRITE); }

void os_advise_huge_pages(void *address, size_t size, bool wanted) {
  advise(address, size, wanted ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

/* The kernel reads a futex's word before it decides whether to wait. Every sandbox allows that. */
bool os_is_readable(uintptr_t address) {
  enum { UNLIKELY_VALUE = 0x5bd1e995 };
  const long no_time[2] = {0, 0};
  return os_syscall(SYS_futex, align_down(address, sizeof(uint32_t)), FUTEX_WAIT_PRIVATE,
                    UNLIKELY_VALUE, no_time) != -EFAULT;
}
