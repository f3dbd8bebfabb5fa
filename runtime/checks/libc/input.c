/* The rules for read, getcwd, accept and the like, whose count says only how much they might write.
 * Each has its way to tell afterwards how much that was. */
#include "checks/libc/detour.h"

#include "os/options.h"
#include "os/syscall.h"

#include <netinet/in.h>
#include <sys/socket.h>

/* How many characters at the start of the scratch memory the paint shows to have been written. */
static size_t repainted(const struct proxy *proxy) {
  size_t width = proxy->target.width, bytes = smaller(proxy->capacity, PAINTED) * width;
  while (bytes && (unsigned char)proxy->scratch[bytes - 1] == PAINT)
    bytes--;
  return (bytes + width - 1) / width;
}

static size_t measure_all_or_nothing(const struct proxy *proxy, intptr_t result) {
  (void)result;
  return repainted(proxy) ? proxy->capacity : 0;
}

static size_t measure_success(const struct proxy *proxy, intptr_t result) {
  return result >= 0 ? proxy->capacity : 0;
}

size_t measure_count(const struct proxy *proxy, intptr_t result) {
  if (result < proxy->least_result)
    return 0;
  intptr_t count = proxy->witness ? *(const uint32_t *)proxy->witness : result;
  return count + proxy->offset > 0 ? count + proxy->offset : 0;
}

size_t measure_text(const struct proxy *proxy, intptr_t result) {
  (void)result;
  size_t length = position_of((uintptr_t)proxy->scratch, proxy->target.width, 0, proxy->capacity);
  /* A zero follows the paint. */
  bool is_unfinished = length == smaller(proxy->capacity, PAINTED) && repainted(proxy) < length;
  return is_unfinished ? repainted(proxy) : length + 1;
}

static struct proxy *proxy_for_counted(struct libc_call *call, const struct libc_effect *effect,
                                       proxy_measure *measure) {
  struct buffer target = counted_buffer(call, effect);
  return proxy_for_argument(call, effect->pointer, &target, count_of(call, effect),
                            effect->operands[0], measure);
}

void check_store(struct libc_call *call, const struct libc_effect *effect) {
  bool goes_by_result = effect->rule == LIBC_STATUS && options()->as_asan;
  proxy_for_counted(call, effect, goes_by_result ? measure_success : measure_all_or_nothing);
}

void check_text(struct libc_call *call, const struct libc_effect *effect) {
  proxy_for_counted(call, effect, measure_text);
}

/* fread also writes an item that it cannot finish, so it is asked for single bytes. */
static intptr_t read_items(struct detour *detour) {
  const struct libc_effect *effect = detour->context;
  struct proxy *proxy = detour->proxies;
  size_t item_size = detour->values[effect->operands[1] - 1];
  detour->values[effect->operands[0] - 1] = proxy->capacity;
  detour->values[effect->operands[1] - 1] = 1;
  size_t bytes = call_with_values(detour);
  proxy->offset = (intptr_t)(bytes - bytes / item_size);
  return (intptr_t)(bytes / item_size);
}

void check_input(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = counted_buffer(call, effect);
  size_t item_size = count_argument(call, effect->operands[1], 1), header = effect->operands[2];
  size_t count = saturating_sum(saturating_product(count_of(call, effect), item_size), header);
  struct proxy *proxy = proxy_for_argument(call, effect->pointer, &target, count, 0, measure_count);
  if (!proxy)
    return;
  proxy->offset = (intptr_t)header;
  if (effect->operands[1]) {
    call->detour->perform = read_items;
    call->detour->context = effect;
  } else if (effect->operands[0]) {
    call->detour->values[effect->operands[0] - 1] = proxy->capacity - header;
  }
}

static int socket_option(int descriptor, int name) {
  int value = -1;
  socklen_t size = sizeof value;
  os_syscall(SYS_getsockopt, descriptor, SOL_SOCKET, name, &value, &size);
  return value;
}

bool socket_discards(int descriptor, int flags) {
  enum { MULTIPATH_TCP = 262 };
  if ((flags & (MSG_TRUNC | MSG_ERRQUEUE)) != MSG_TRUNC)
    return false;
  int protocol = socket_option(descriptor, SO_PROTOCOL);
  return (protocol == IPPROTO_TCP || protocol == MULTIPATH_TCP) &&
         socket_option(descriptor, SO_TYPE) == SOCK_STREAM;
}

void check_receive(struct libc_call *call, const struct libc_effect *effect) {
  if (count_of(call, effect) > counted_buffer(call, effect).room &&
      !socket_discards((int)argument(call, 1).value,
                       (int)argument(call, effect->operands[1]).value))
    proxy_for_counted(call, effect, measure_count);
}

struct proxy *proxy_by_length(struct libc_call *call, const struct buffer *target, void *slot,
                              size_t capacity, const void *length) {
  struct proxy *proxy = add_proxy(call, target, capacity, slot, measure_count);
  if (!proxy)
    return NULL;
  proxy->witness = length;
  /* Some socket options read a request from the start of the buffer. */
  size_t in_page = SMALLEST_PAGE - target->pointer.value % SMALLEST_PAGE;
  memcpy(proxy->scratch, (const void *)target->pointer.value,
         smaller(target->room * target->width, in_page));
  return proxy;
}

void check_by_length(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = counted_buffer(call, effect);
  if (!target.pointer.value)
    return;
  const int *length = require_item(call, effect->operands[0], sizeof *length, PALLOC_WRITE);
  if (!length || *length < 0 || !exceeds_room(call, &target, *length) || !detour_of(call))
    return;
  struct proxy *proxy =
      proxy_by_length(call, &target, &call->detour->values[effect->pointer - 1], *length, length);
  if (proxy && effect->operands[1])
    proxy->least_result = -1;
}

/* In both C++ libraries, a std::istream starts with its vtable and then its gcount(). */
static size_t measure_extracted(const struct proxy *proxy, intptr_t result) {
  (void)result;
  return ((const size_t *)proxy->witness)[1];
}

/* getline counts the delimiter, if it finds one, and puts the terminator in its place. */
static size_t measure_extracted_line(const struct proxy *proxy, intptr_t result) {
  size_t count = measure_extracted(proxy, result), width = proxy->target.width;
  uintptr_t text = (uintptr_t)proxy->scratch;
  if (count < smaller(proxy->capacity, PAINTED))
    return count + !character_at(text, width, count);
  return count + (character_at(text, width, count - 1) != 0);
}

void check_extract(struct libc_call *call, const struct libc_effect *effect) {
  struct proxy *proxy = proxy_for_counted(
      call, effect, effect->rule == LIBC_EXTRACT ? measure_extracted : measure_extracted_line);
  if (proxy)
    proxy->witness = (const void *)argument(call, 1).value;
}
