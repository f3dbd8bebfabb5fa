/* Finds a variable in `environ`, or else in the kernel's copy. */
#include "os/environment.h"

#include "os/syscall.h"

#include <fcntl.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

enum { READ_SIZE = 256 };

static void copy_from_environ(const char *name, size_t length, struct text *copy) {
  for (char **entry = environ; *entry; entry++) {
    if (!strncmp(*entry, name, length) && (*entry)[length] == '=') {
      text_append(copy, "%s", *entry + length + 1);
      return;
    }
  }
}

/* The loader and .preinit_array can allocate before libc has set `environ`. */
static void copy_from_proc(const char *name, size_t length, struct text *copy) {
  long fd = os_syscall(SYS_openat, AT_FDCWD, "/proc/self/environ", O_RDONLY | O_CLOEXEC);
  if (fd < 0)
    return;
  char buffer[READ_SIZE] = "";
  size_t column = 0;
  bool matches = true;
  bool done = false;
  for (long count; !done && (count = os_syscall(SYS_read, fd, buffer, sizeof buffer)) > 0;) {
    for (long i = 0; i < count && !done; i++) {
      if (!buffer[i]) {
        done = matches && column > length;
        column = 0;
        matches = true;
      } else if (column <= length) {
        matches &= buffer[i] == (column < length ? name[column] : '=');
        column++;
      } else if (matches) {
        text_append(copy, "%c", buffer[i]);
      }
    }
  }
  os_syscall(SYS_close, fd);
}

void environment_copy(const char *name, struct text *copy) {
  if (getauxval(AT_SECURE))
    return;
  if (environ)
    copy_from_environ(name, strlen(name), copy);
  else
    copy_from_proc(name, strlen(name), copy);
}
