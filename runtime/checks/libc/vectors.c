/* The rules for calls that take their buffers in an array of iovec, or in a msghdr. */
#include "checks/libc/detour.h"

#include <limits.h>
#include <sys/socket.h>
#include <sys/uio.h>

/* An array of iovec. What arrives in it is `length`, or else the call's result, provided that the
 * result is at least `least_result`. */
struct vector {
  struct buffer array;
  size_t count;
  const unsigned *length;
  intptr_t least_result;
};

/* NULL if the kernel will refuse them unseen, or we cannot look. */
static const struct iovec *parts_of(const struct libc_call *call, const struct vector *vector) {
  return vector->count <= IOV_MAX ? require_items(call, &vector->array, vector->count, PALLOC_READ)
                                  : NULL;
}

static void require_bytes(const struct libc_call *call, const void *start, size_t size) {
  struct buffer bytes = stored_buffer(start, 1);
  require_room(call, &bytes, size, PALLOC_READ);
}

static void gather(const struct libc_call *call, const struct vector *vector) {
  const struct iovec *parts = parts_of(call, vector);
  for (size_t i = 0; parts && i < vector->count; i++)
    require_bytes(call, parts[i].iov_base, parts[i].iov_len);
}

static size_t measure_nothing(const struct proxy *proxy, intptr_t result) {
  (void)proxy;
  (void)result;
  return 0;
}

/* The program's array may be constant, so a copy is changed. `slot` holds the array's address, and
 * is NULL if that is the argument at `position`. */
static struct iovec *proxy_for_array(struct libc_call *call, const struct vector *vector,
                                     void *slot, unsigned position) {
  if (!detour_of(call))
    return NULL;
  struct proxy *copy =
      add_proxy(call, &vector->array, vector->count,
                slot ? slot : &call->detour->values[position - 1], measure_nothing);
  return copy ? memcpy(copy->scratch, (const void *)vector->array.pointer.value,
                       vector->count * sizeof(struct iovec))
              : NULL;
}

static void scatter(struct libc_call *call, const struct vector *vector, void *slot,
                    unsigned position) {
  const struct iovec *parts = parts_of(call, vector);
  struct iovec *copies = NULL;
  size_t before = 0;
  for (size_t i = 0; parts && i < vector->count && parts[i].iov_len <= SSIZE_MAX; i++) {
    struct buffer target = stored_buffer(parts[i].iov_base, 1);
    size_t size = parts[i].iov_len;
    if (exceeds_room(call, &target, size)) {
      copies = copies ? copies : proxy_for_array(call, vector, slot, position);
      size_t capacity = enough_to_overflow(&target, size);
      struct proxy *part =
          copies ? add_proxy(call, &target, capacity, &copies[i].iov_base, measure_count) : NULL;
      if (!part)
        return;
      copies[i].iov_len = size = capacity;
      part->witness = vector->length;
      part->offset = -(intptr_t)before;
      part->least_result = vector->least_result;
    }
    before = smaller(before + size, SSIZE_MAX);
  }
}

void check_vector(struct libc_call *call, const struct libc_effect *effect) {
  struct vector vector = {.array = argument_items(call, effect->pointer, sizeof(struct iovec)),
                          .count = count_of(call, effect)};
  if (effect->rule == LIBC_GATHER)
    gather(call, &vector);
  else
    scatter(call, &vector, NULL, effect->pointer);
}

static void receive_by_length(struct libc_call *call, void **slot, size_t capacity,
                              const void *length, intptr_t least_result) {
  struct buffer target = stored_buffer(*slot, 1);
  if (capacity > INT_MAX || !exceeds_room(call, &target, capacity))
    return;
  struct proxy *proxy = proxy_by_length(call, &target, slot, capacity, length);
  if (proxy)
    proxy->least_result = least_result;
}

void check_messages(struct libc_call *call, const struct libc_effect *effect) {
  bool sends = effect->rule == LIBC_SEND, is_array = effect->operands[0];
  size_t count = smaller(count_argument(call, effect->operands[0], 1), IOV_MAX);
  struct buffer array = argument_items(call, effect->pointer,
                                       is_array ? sizeof(struct mmsghdr) : sizeof(struct msghdr));
  char *headers = require_items(call, &array, count, sends ? PALLOC_READ : PALLOC_WRITE);
  bool discards =
      headers && !sends &&
      socket_discards((int)argument(call, 1).value, (int)argument(call, effect->operands[1]).value);
  for (size_t i = 0; headers && i < count; i++) {
    struct msghdr *message = (struct msghdr *)(headers + i * array.width);
    struct vector vector = {.array = stored_buffer(message->msg_iov, sizeof(struct iovec)),
                            .count = message->msg_iovlen,
                            .length = is_array ? &((struct mmsghdr *)message)->msg_len : NULL,
                            .least_result = is_array ? (intptr_t)i + 1 : 0};
    if (sends) {
      require_bytes(call, message->msg_name, message->msg_namelen);
      gather(call, &vector);
      require_bytes(call, message->msg_control, message->msg_controllen);
      continue;
    }
    receive_by_length(call, &message->msg_name, message->msg_namelen, &message->msg_namelen,
                      vector.least_result);
    receive_by_length(call, &message->msg_control, message->msg_controllen,
                      &message->msg_controllen, vector.least_result);
    if (!discards)
      scatter(call, &vector, &message->msg_iov, 0);
  }
}
