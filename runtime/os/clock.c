/* The time, from the kernel's vDSO. libc's clock_gettime may have been replaced by one that
 * allocates, and the system call is slow and may be forbidden. */
#include "os/memory.h"
#include "os/sandbox.h"
#include "os/thread.h"

#include <link.h>
#include <time.h>

#define MS_PER_SECOND 1000
#define NS_PER_SECOND 1000000000
#define NS_PER_MS 1000000

#ifdef __aarch64__
#define VDSO_CLOCK "__kernel_clock_gettime"
#else
#define VDSO_CLOCK "__vdso_clock_gettime"
#endif

/* `now` is the kernel's timespec: seconds and nanoseconds. */
typedef int clock_function(int clock, long now[2]);

static bool is_clock_name(const char *name) {
  for (const char *wanted = VDSO_CLOCK; *name == *wanted; name++, wanted++)
    if (!*name)
      return true;
  return false;
}

/* The kernel maps the whole file, so its section headers are there to read. */
static clock_function *find_in_vdso(const char *image) {
  const ElfW(Ehdr) *header = (const void *)image;
  const ElfW(Shdr) *sections = (const void *)(image + header->e_shoff);
  for (const ElfW(Shdr) *table = sections; table < sections + header->e_shnum; table++) {
    if (table->sh_type != SHT_DYNSYM)
      continue;
    const char *names = image + sections[table->sh_link].sh_offset;
    const ElfW(Sym) *symbol = (const void *)(image + table->sh_offset);
    for (size_t left = table->sh_size / sizeof *symbol; left; left--, symbol++) {
      if (symbol->st_shndx < header->e_shnum && is_clock_name(names + symbol->st_name)) {
        const ElfW(Shdr) *code = &sections[symbol->st_shndx];
        return (clock_function *)(image + code->sh_offset + (symbol->st_value - code->sh_addr));
      }
    }
  }
  return NULL;
}

static int ask_kernel(int clock, long now[2]) {
  return (int)os_optional_syscall(SYS_clock_gettime, clock, now);
}

static clock_function *find_clock(void) {
  const char *vdso = (const char *)os_auxiliary_value(AT_SYSINFO_EHDR);
  return (vdso ? find_in_vdso(vdso) : NULL) ?: ask_kernel;
}

uint64_t os_now_ms(void) {
  long now[2] = {0, 0};
  REMEMBERED(find_clock())(CLOCK_MONOTONIC_COARSE, now);
  return (uint64_t)now[0] * MS_PER_SECOND + (uint64_t)now[1] / NS_PER_MS;
}

uint64_t os_clock_ns(int clock) {
  long now[2] = {0, 0};
  ask_kernel(clock, now);
  return (uint64_t)now[0] * NS_PER_SECOND + (uint64_t)now[1];
}

uint64_t os_processor_ns(bool of_all_threads) {
  return os_clock_ns(of_all_threads ? CLOCK_PROCESS_CPUTIME_ID : CLOCK_THREAD_CPUTIME_ID);
}
