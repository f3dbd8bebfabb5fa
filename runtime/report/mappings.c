/* Parses /proc/self/maps. */
#include "report/mappings.h"

#include "os/syscall.h"
#include "os/text.h"

#include <fcntl.h>
#include <limits.h>
#include <string.h>

enum { LINE_CAPACITY = PATH_MAX + 128, READ_SIZE = 1024, FIELDS_BEFORE_NAME = 4 };

/* START-END PERMISSIONS OFFSET DEVICE INODE NAME */
static struct mapping parse_line(const char *cursor) {
  struct mapping mapping;
  mapping.start = text_take_number(&cursor, 16);
  cursor += *cursor == '-';
  mapping.end = text_take_number(&cursor, 16);
  cursor += *cursor == ' ';
  size_t length = strcspn(cursor, " ");
  mapping.readable = memchr(cursor, 'r', length);
  mapping.writable = memchr(cursor, 'w', length);
  mapping.executable = memchr(cursor, 'x', length);
  mapping.shared = memchr(cursor, 's', length);
  for (int field = 0; field < FIELDS_BEFORE_NAME; field++) {
    cursor += strcspn(cursor, " ");
    cursor += strspn(cursor, " ");
  }
  mapping.name = cursor;
  return mapping;
}

bool mappings_walk(bool (*visit)(const struct mapping *mapping, void *context), void *context) {
  /* The list under /proc/self is empty once the main thread has exited. Emulators answer only to
   * that name, though, so it comes first. */
  static const char *const paths[] = {"/proc/self/maps", "/proc/thread-self/maps"};
  char line[LINE_CAPACITY];
  char buffer[READ_SIZE] = "";
  bool any = false;
  for (size_t path = 0; path < COUNT_OF(paths) && !any; path++) {
    long fd = os_syscall(SYS_openat, AT_FDCWD, paths[path], O_RDONLY | O_CLOEXEC);
    if (fd < 0)
      continue;
    size_t length = 0;
    bool wanted = true;
    for (long count; wanted && (count = os_syscall(SYS_read, fd, buffer, sizeof buffer)) > 0;) {
      for (long i = 0; wanted && i < count; i++) {
        if (buffer[i] == '\n') {
          line[length] = '\0';
          length = 0;
          struct mapping mapping = parse_line(line);
          wanted = visit(&mapping, context);
          any = true;
        } else if (length + 1 < sizeof line) {
          line[length++] = buffer[i];
        }
      }
    }
    os_syscall(SYS_close, fd);
  }
  return any;
}
