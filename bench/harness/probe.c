/* Preloaded ahead of a heap: each process appends the name of the file that its malloc is from to
 * $PALLOC_BENCH_PROBE. The loader only warns when a preload fails, and a static program ignores
 * it, so without this a comparison could measure the same heap in every column. */
#define _GNU_SOURCE 1
#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

static const char *provider_of_malloc(void) {
  Dl_info info;
  const ElfW(Sym) *symbol = NULL;
  if (!dladdr1(dlsym(RTLD_DEFAULT, "malloc"), &info, (void **)&symbol, RTLD_DL_SYMENT))
    return "unknown";
  /* A position-dependent program that takes malloc's address has a stub of that name. */
  if ((!symbol || symbol->st_shndx == SHN_UNDEF) && !dladdr(dlsym(RTLD_NEXT, "malloc"), &info))
    return "unknown";
  return info.dli_fname;
}

__attribute__((constructor)) static void record_provider(void) {
  const char *path = getenv("PALLOC_BENCH_PROBE");
  int file = path ? open(path, O_WRONLY | O_APPEND | O_CLOEXEC) : -1;
  if (file < 0)
    return;
  const char *provider = provider_of_malloc();
  const struct iovec line[] = {{(void *)provider, strlen(provider)}, {"\n", 1}};
  if (writev(file, line, 2) < 0)
    abort();
  close(file);
}
