/* The rules for records whose size one of their fields gives, or the call's request. */
#include "checks/libc/detour.h"

#include <dirent.h>
#include <elf.h>
#include <fcntl.h>
#include <limits.h>
#include <regex.h>
#include <sys/ptrace.h>
#include <sys/uio.h>
#include <sys/user.h>

#include <linux/capability.h>

/* As require_item, for a small header that may also lie in memory without bounds. */
static const void *readable_header(const struct libc_call *call, unsigned position, size_t size) {
  uintptr_t start = argument(call, position).value;
  return require_item(call, position, size, PALLOC_READ)
             ?: (os_is_readable(start) && os_is_readable(start + size - 1) ? (void *)start : NULL);
}

/* Any other version only asks the kernel for its own. */
void check_capabilities(struct libc_call *call, const struct libc_effect *effect) {
  const struct __user_cap_header_struct *header =
      readable_header(call, effect->operands[0], sizeof *header);
  uint32_t version = header ? header->version : 0;
  size_t count = version == _LINUX_CAPABILITY_VERSION_1 ? _LINUX_CAPABILITY_U32S_1 : 0;
  if (version == _LINUX_CAPABILITY_VERSION_2 || version == _LINUX_CAPABILITY_VERSION_3)
    count = _LINUX_CAPABILITY_U32S_3;
  require_item(call, effect->pointer, count * sizeof(struct __user_cap_data_struct),
               effect->operands[1] ? PALLOC_WRITE : PALLOC_READ);
}

void check_handle(struct libc_call *call, const struct libc_effect *effect) {
  const struct file_handle *handle =
      require_item(call, effect->pointer, sizeof *handle, PALLOC_READ);
  if (handle && handle->handle_bytes <= MAX_HANDLE_SZ)
    require_item(call, effect->pointer, sizeof *handle + handle->handle_bytes, PALLOC_READ);
}

/* The call changes nothing, so a trial shows how much it will write. */
void check_new_handle(struct libc_call *call, const struct libc_effect *effect) {
  const struct file_handle *handle =
      require_item(call, effect->pointer, sizeof *handle, PALLOC_WRITE);
  if (!handle || handle->handle_bytes > MAX_HANDLE_SZ ||
      sizeof *handle + handle->handle_bytes <= argument_items(call, effect->pointer, 1).room)
    return;
  union {
    struct file_handle handle;
    char bytes[sizeof(struct file_handle) + MAX_HANDLE_SZ];
  } trial = {.handle = {.handle_bytes = handle->handle_bytes}};
  uint64_t mount;
  typedef int find(uintptr_t, uintptr_t, void *, void *, uintptr_t);
  if (((find *)call->callee)(argument(call, 1).value, argument(call, 2).value, &trial, &mount,
                             argument(call, 5).value) == 0)
    require_item(call, effect->pointer, sizeof *handle + trial.handle.handle_bytes, PALLOC_WRITE);
}

/* The kernel stops at the end of the set, whose size we know only for the general registers. */
static void check_register_set(const struct libc_call *call, unsigned position, uintptr_t set,
                               unsigned kind) {
  const struct iovec *part = require_item(call, position, sizeof *part, kind);
  if (!part)
    return;
  struct buffer registers = stored_buffer(part->iov_base, 1);
  size_t size = set == NT_PRSTATUS ? sizeof(struct user_regs_struct) : 1;
  require_room(call, &registers, smaller(part->iov_len, size), kind);
}

void check_registers(struct libc_call *call, const struct libc_effect *effect) {
  if (call->count < effect->pointer)
    return;
  unsigned request = argument(call, effect->operands[0]).value;
  if (request == PTRACE_GETREGSET || request == PTRACE_SETREGSET)
    check_register_set(call, effect->pointer, (unsigned)argument(call, effect->operands[1]).value,
                       request == PTRACE_GETREGSET ? PALLOC_WRITE : PALLOC_READ);
#ifdef __x86_64__
  if (request == PTRACE_GETREGS || request == PTRACE_SETREGS)
    require_item(call, effect->pointer, sizeof(struct user_regs_struct),
                 request == PTRACE_GETREGS ? PALLOC_WRITE : PALLOC_READ);
  if (request == PTRACE_GETFPREGS || request == PTRACE_SETFPREGS)
    require_item(call, effect->pointer, sizeof(struct user_fpregs_struct),
                 request == PTRACE_GETFPREGS ? PALLOC_WRITE : PALLOC_READ);
#endif
}

/* A stream starts with its direction. */
void check_encode(struct libc_call *call, const struct libc_effect *effect) {
  enum { ENCODES = 0 };
  const int *direction = readable_header(call, effect->operands[0], sizeof *direction);
  const void *const *data = require_item(call, effect->pointer, sizeof *data, PALLOC_READ);
  unsigned count_position = effect->operands[1];
  const unsigned *count =
      count_position ? require_item(call, count_position, sizeof *count, PALLOC_READ) : NULL;
  if (!direction || *direction != ENCODES || !data)
    return;
  struct buffer bytes = stored_buffer(*data, 1);
  if (!count_position)
    check_string(call, &bytes, UNLIMITED);
  else if (count && *count <= (unsigned)argument(call, count_position + 1).value)
    require_room(call, &bytes, *count, PALLOC_READ);
}

/* With REG_STARTEND the first match says where the string ends, and it needs no terminator. */
void check_match(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer string = argument_buffer(call, effect->pointer);
  if (!(argument(call, effect->operands[2]).value & REG_STARTEND)) {
    check_string(call, &string, UNLIMITED);
    check_store(call, &(struct libc_effect){.rule = LIBC_STORE,
                                            .pointer = effect->operands[0],
                                            .operands = {effect->operands[1]},
                                            .size = sizeof(regmatch_t)});
    return;
  }
  const regmatch_t *range = readable_header(call, effect->operands[0], sizeof *range);
  if (range && range->rm_eo > 0)
    require_room(call, &string, range->rm_eo, PALLOC_READ);
}

static size_t measure_entry(const struct proxy *proxy, intptr_t result) {
  bool has_entry = result == 0 && *(void *const *)proxy->witness;
  return has_entry ? ((const struct dirent *)proxy->scratch)->d_reclen : 0;
}

static intptr_t read_entry(struct detour *detour) {
  intptr_t result = call_with_values(detour);
  uintptr_t *found = (uintptr_t *)detour->proxies->witness;
  if (*found == (uintptr_t)detour->proxies->scratch)
    *found = detour->proxies->target.pointer.value;
  return result;
}

void check_entry(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = argument_items(call, effect->pointer, 1);
  if (target.room > offsetof(struct dirent, d_name) + NAME_MAX)
    return;
  struct proxy *proxy =
      proxy_for_argument(call, effect->pointer, &target, sizeof(struct dirent), 0, measure_entry);
  if (!proxy)
    return;
  proxy->witness = (const void *)argument(call, effect->operands[0]).value;
  call->detour->perform = read_entry;
}
