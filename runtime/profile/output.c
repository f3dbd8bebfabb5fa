/* Gathers the contents in memory, so that a descriptor is open only for a moment. */
#include "profile/output.h"

#include "os/memory.h"
#include "os/options.h"
#include "os/syscall.h"
#include "os/text.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>

enum { FILE_MODE = 0640, SUFFIX_CAPACITY = 128 };

static struct {
  const char *path;
  char *data;
  size_t size, capacity;
  int error;
} file;

void output_begin(const char *path) { file = (__typeof__(file)){.path = path}; }

void output_fail(int error) { file.error = file.error ?: error; }

void output_write(const void *data, size_t size) {
  if (!file.data || size > file.capacity - file.size) {
    size_t capacity = align_up(2 * (file.size + size) + 1, os_page_size());
    char *grown = file.data ? os_remap(file.data, file.capacity, capacity, true) : os_map(capacity);
    if (!grown) {
      output_fail(ENOMEM);
      return;
    }
    file.data = grown;
    file.capacity = capacity;
  }
  memcpy(file.data + file.size, data, size);
  file.size += size;
}

/* These two return 0, or the negated error number. */
static long write_and_close(long fd) {
  long result = 0;
  for (size_t done = 0; done < file.size && result >= 0; done += (size_t)result)
    result = os_syscall(SYS_write, fd, file.data + done, file.size - done);
  long closed = os_syscall(SYS_close, fd);
  return result < 0 ? result : closed;
}

static long store(void) {
  static char draft[OPTION_PATH_CAPACITY + SUFFIX_CAPACITY];
  struct text name = text_in(draft, sizeof draft);
  text_append(&name, "%s.part", file.path);
  long fd =
      os_syscall(SYS_openat, AT_FDCWD, draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, FILE_MODE);
  if (fd < 0)
    return fd;
  long result = write_and_close(fd);
  /* Some file systems lack the one call, and some the other. */
  if (!result && os_syscall(SYS_linkat, AT_FDCWD, draft, AT_FDCWD, file.path))
    result = os_syscall(SYS_renameat2, AT_FDCWD, draft, AT_FDCWD, file.path, RENAME_NOREPLACE);
  os_syscall(SYS_unlinkat, AT_FDCWD, draft);
  return result;
}

int output_end(void) {
  int error = file.error ?: (int)-store();
  if (file.data)
    os_unmap(file.data, file.capacity);
  return error;
}
