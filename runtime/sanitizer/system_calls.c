/* Checks a system call by the row of the library function that takes the same arguments: what it
 * reads before the call, and what it has written after it. */
#include "sanitizer/system_calls.h"

#include "checks/libc/calls.h"

#include <sys/socket.h>
#include <sys/uio.h>

/* Others have no row, or differ from their function, as those with a sigset_t do. */
static const char like_their_functions[] =
    " read write pread64 pwrite64 readv writev recvfrom sendto recvmsg sendmsg bind connect"
    " setsockopt socketpair open openat access chdir mkdir mkdirat rmdir unlink unlinkat rename"
    " link symlink readlink chmod truncate execve pipe pipe2 poll epoll_wait clock_gettime"
    " gettimeofday getrusage wait4 ";

enum { NO_ROW = -1 };

static int find_row(const char *name) {
  size_t length = strlen(name);
  const char *found = like_their_functions;
  while ((found = strstr(found + 1, name)) && (found[-1] != ' ' || found[length] != ' '))
    continue;
  for (int first = 0; found && function_in_row(first); first += LIBC_TABLE_SPAN)
    for (int row = first; function_in_row(row); row++)
      if (!strcmp(function_in_row(row)->name, name))
        return row;
  return NO_ROW;
}

static void check_before(struct libc_call *call, const struct libc_effect *effect) {
  if (effect->rule == LIBC_DELIVER)
    require_item(call, effect->pointer, sizeof(struct msghdr), PALLOC_READ);
  else if (effect->rule < LIBC_STORE)
    check_effect(call, effect);
}

static void check_filled(const struct libc_call *call, const struct buffer *array, size_t count,
                         size_t filled) {
  const struct iovec *parts = require_items(call, array, count, PALLOC_READ);
  for (size_t i = 0; parts && i < count && filled; i++) {
    struct buffer part = stored_buffer(parts[i].iov_base, 1);
    size_t length = smaller(parts[i].iov_len, filled);
    require_room(call, &part, length, PALLOC_WRITE);
    filled -= length;
  }
}

static void check_after(struct libc_call *call, const struct libc_effect *effect, size_t result) {
  if (effect->rule == LIBC_SCATTER) {
    struct buffer array = argument_items(call, effect->pointer, sizeof(struct iovec));
    check_filled(call, &array, count_of(call, effect), result);
  } else if (effect->rule == LIBC_DELIVER) {
    const struct msghdr *message =
        require_item(call, effect->pointer, sizeof *message, PALLOC_READ);
    if (!message)
      return;
    struct buffer array = stored_buffer(message->msg_iov, sizeof(struct iovec));
    check_filled(call, &array, message->msg_iovlen, result);
  } else if (effect->rule >= LIBC_STORE && effect->rule <= LIBC_RECEIVE) {
    struct buffer target = counted_buffer(call, effect);
    size_t count = count_of(call, effect);
    require_room(call, &target, effect->rule < LIBC_INPUT ? count : smaller(count, result),
                 PALLOC_WRITE);
  }
}

EXPORT void __palloc_check_system_call(const char *hook, int *memo,
                                       const uintptr_t arguments[HOOK_ARGUMENTS], uintptr_t pc) {
  KEEP_ERRNO;
  if (!load_relaxed(*memo)) {
    int found = find_row(strstr(hook, "_impl_") + strlen("_impl_"));
    store_relaxed(*memo, found == NO_ROW ? NO_ROW : found + 1);
  }
  int row = load_relaxed(*memo) - 1;
  bool is_after = hook[strlen("__sanitizer_syscall_p")] == 'o';
  if (row < 0 || (is_after && (intptr_t)arguments[0] < 0))
    return;
  struct palloc_argument given[HOOK_ARGUMENTS - 1];
  for (size_t i = 0; i < COUNT_OF(given); i++)
    given[i] = (struct palloc_argument){arguments[i + is_after], arguments[i + is_after]};
  struct libc_call call = {
      .function = function_in_row(row), .arguments = given, .count = COUNT_OF(given), .pc = pc};
  for (size_t i = 0; i < LIBC_MAX_EFFECTS && call.function->effects[i].rule != LIBC_END; i++) {
    if (is_after)
      check_after(&call, &call.function->effects[i], arguments[0]);
    else
      check_before(&call, &call.function->effects[i]);
  }
}
