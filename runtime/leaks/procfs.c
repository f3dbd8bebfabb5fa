/* Reads the files under /proc/PID/task. */
#include "leaks/procfs.h"

#include "os/syscall.h"
#include "os/text.h"
#include "os/text_file.h"

#include <dirent.h>
#include <fcntl.h>
#include <string.h>

enum { PATH_CAPACITY = 64, CONTENT_CAPACITY = 16384, DIRECTORY_BUFFER_SIZE = 2048 };

static int process_entry;
static bool entries_are_ids;
static struct own_status own;

static const char *path_of(int entry, const char *name) {
  static char buffer[PATH_CAPACITY];
  struct text path = text_in(buffer, sizeof buffer);
  text_append(&path, "/proc/%d/task", process_entry);
  if (entry)
    text_append(&path, "/%d/%s", entry, name);
  return buffer;
}

/* Valid until the next call. NULL if the thread is gone, and empty after any other failure. */
static const char *read_thread_file(int entry, const char *name) {
  static char content[CONTENT_CAPACITY];
  long length = read_file_into(path_of(entry, name), content, sizeof content - 1);
  content[length > 0 ? length : 0] = '\0';
  return !length || length == -ENOENT || length == -ESRCH ? NULL : content;
}

/* Empty on failure. */
static const char *read_link(const char *path, char target[PATH_CAPACITY]) {
  long length = os_syscall(SYS_readlinkat, AT_FDCWD, path, target, PATH_CAPACITY - 1);
  target[length > 0 ? length : 0] = '\0';
  return target;
}

/* The last number on a line of the file `status`, or `otherwise` if there is no such line. */
static int status_number(const char *status, const char *heading, int otherwise) {
  const char *cursor = strstr(status, heading);
  if (!cursor)
    return otherwise;
  cursor += strlen(heading);
  while (*cursor == '\t') {
    cursor++;
    otherwise = (int)text_take_number(&cursor, 10);
  }
  return otherwise;
}

bool procfs_start(void) {
  char target[PATH_CAPACITY] = "";
  const char *cursor = read_link("/proc/thread-self", target); /* PID/task/TID */
  process_entry = (int)text_take_number(&cursor, 10);
  cursor += strspn(cursor, "/task");
  own = (struct own_status){.entry = (int)text_take_number(&cursor, 10)};
  const char *status = own.entry ? read_thread_file(own.entry, "status") : NULL;
  if (!status)
    return false;
  own.is_filtered = status_number(status, "\nSeccomp:", 1);
  own.is_traced = status_number(status, "\nTracerPid:", 1);
  const char *ids = strstr(status, "\nNSpid:\t"); /* one for each namespace from that of /proc on */
  if (ids)
    ids = strchr(ids, '\t') + 1;
  entries_are_ids = !ids || ids[strcspn(ids, "\t\n")] != '\t';
  return true;
}

const struct own_status *procfs_own_status(void) { return &own; }

bool procfs_visit_others(bool (*visit)(int entry, void *context), void *context) {
  long fd = os_syscall(SYS_openat, AT_FDCWD, path_of(0, ""), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (fd < 0)
    return false;
  _Alignas(struct dirent64) char buffer[DIRECTORY_BUFFER_SIZE] = "";
  bool goes_on = true;
  for (long size; goes_on && (size = os_syscall(SYS_getdents64, fd, buffer, sizeof buffer)) > 0;) {
    for (long offset = 0; goes_on && offset < size;) {
      const struct dirent64 *record = (const struct dirent64 *)(buffer + offset);
      offset += record->d_reclen;
      const char *name = record->d_name;
      int entry = (int)text_take_number(&name, 10);
      goes_on = !entry || entry == own.entry || visit(entry, context);
    }
  }
  os_syscall(SYS_close, fd);
  return goes_on;
}

int procfs_thread_id(int entry) {
  if (entries_are_ids)
    return entry;
  const char *status = read_thread_file(entry, "status");
  return status ? status_number(status, "\nNSpid:", 0) : 0;
}

/* `cursor` is at the state, which proc(5) counts as the third field of `stat`. */
static uintptr_t stat_number(const char *cursor, int field) {
  for (int i = 3; i < field; i++) {
    cursor += strcspn(cursor, " ");
    cursor += *cursor == ' ';
  }
  return text_take_number(&cursor, 10);
}

/* Old kernels give these flags other meanings, but a worker also blocks all that can be blocked. */
static bool is_kernel_worker(const char *fields) {
  enum { FLAGS_FIELD = 9, IO_WORKER = 0x10, USER_WORKER = 0x4000 };
  enum { BLOCKED_FIELD = 32, ALL_BUT_KILL_AND_STOP = 0x7ffbfeff };
  return stat_number(fields, FLAGS_FIELD) & (IO_WORKER | USER_WORKER) &&
         stat_number(fields, BLOCKED_FIELD) == ALL_BUT_KILL_AND_STOP;
}

enum thread_state procfs_thread_state(int entry) {
  const char *line = read_thread_file(entry, "stat");
  if (!line)
    return THREAD_GONE;
  const char *name_end = strrchr(line, ')');
  if (!name_end || !name_end[1])
    return THREAD_BUSY;
  const char *fields = name_end + 2;
  if (*fields == 'X' || *fields == 'Z')
    return THREAD_GONE;
  if (is_kernel_worker(fields))
    return THREAD_OF_KERNEL;
  return *fields == 'S' ? THREAD_ASLEEP : THREAD_BUSY;
}

/* The line has the number, six arguments, the stack pointer and the pc. */
struct waiting_call procfs_waiting_call(int entry) {
  enum { FIELD_COUNT = 9 };
  const char *cursor = read_thread_file(entry, "syscall") ?: "";
  uintptr_t fields[FIELD_COUNT] = {text_take_number(&cursor, 10)};
  for (int i = 1; i < FIELD_COUNT; i++) {
    if (strncmp(cursor, " 0x", strlen(" 0x")) != 0)
      return (struct waiting_call){0};
    cursor += strlen(" 0x");
    fields[i] = text_take_number(&cursor, 16);
  }
  return (struct waiting_call){fields[0], fields[1], fields[FIELD_COUNT - 2],
                               fields[FIELD_COUNT - 1]};
}

bool procfs_children_see_us(void) {
  char ours[PATH_CAPACITY] = "", theirs[PATH_CAPACITY] = "";
  return !strcmp(read_link(path_of(own.entry, "ns/pid"), ours),
                 read_link(path_of(own.entry, "ns/pid_for_children"), theirs));
}
