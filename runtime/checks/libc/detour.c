/* Makes a call with scratch memory in place of buffers that may be too small. */
#include "checks/libc/detour.h"

#include "os/memory.h"
#include "os/thread.h"

/* More than any attribute, list of groups or datagram, for which a lower count changes the call. */
#define SURPLUS (256 * KIB)

/* The functions that make detours take only integers and pointers, which travel alike whether or
 * not they are variadic. */
typedef intptr_t any_function(uintptr_t first, ...);

/* Detours that have been checked and not yet made. A signal handler may add its own in between. */
static OS_THREAD_LOCAL struct detour *pending;

bool exceeds_room(const struct libc_call *call, const struct buffer *target, size_t count) {
  return count > target->room && confirm_bounds(target->pointer.root, call->pc);
}

size_t enough_to_overflow(const struct buffer *target, size_t count) {
  /* Direct I/O takes only whole blocks. */
  return smaller(count, align_up(target->room + SURPLUS / target->width, SMALLEST_PAGE));
}

intptr_t call_with_values(struct detour *detour) {
  const uintptr_t *v = detour->values;
  intptr_t result =
      ((any_function *)detour->call.callee)(v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]);
  return detour->call.function->signature[0] == 'i' ? (int)result : result;
}

struct detour *detour_of(struct libc_call *call) {
  if (call->detour)
    return call->detour;
  struct scratch memory = take_scratch(sizeof(struct detour));
  struct detour *detour = memory.memory;
  if (!detour)
    return NULL;
  *detour = (struct detour){.perform = call_with_values, .result = -1, .memory = memory};
  for (size_t i = 0; i < smaller(call->count, DETOUR_ARGUMENTS); i++)
    detour->values[i] = call->arguments[i].value;
  return call->detour = detour;
}

struct proxy *add_proxy(struct libc_call *call, const struct buffer *target, size_t capacity,
                        void *slot, proxy_measure *measure) {
  struct detour *detour = detour_of(call);
  if (!detour)
    return NULL;
  /* The scratch memory is aligned as the target is, and has a character to spare. */
  size_t start = SMALLEST_PAGE + target->pointer.value % SMALLEST_PAGE;
  struct scratch memory = take_scratch(
      saturating_sum(start + target->width, saturating_product(capacity, target->width)));
  struct proxy *proxy = memory.memory;
  if (!proxy)
    return NULL;
  *proxy = (struct proxy){.target = *target,
                          .scratch = (char *)proxy + start,
                          .capacity = capacity,
                          .measure = measure,
                          .slot = slot,
                          .next = detour->proxies,
                          .memory = memory};
  size_t painted = smaller(capacity, PAINTED) * target->width;
  memset(proxy->scratch, PAINT, painted);
  memset(proxy->scratch + painted, 0, target->width);
  *proxy->slot = (uintptr_t)proxy->scratch;
  return detour->proxies = proxy;
}

struct proxy *proxy_for_argument(struct libc_call *call, unsigned position,
                                 const struct buffer *target, size_t count, unsigned count_position,
                                 proxy_measure *measure) {
  if (!exceeds_room(call, target, count) || !detour_of(call))
    return NULL;
  uintptr_t *values = call->detour->values;
  size_t capacity = enough_to_overflow(target, count);
  struct proxy *proxy = add_proxy(call, target, capacity, &values[position - 1], measure);
  if (proxy && count_position && capacity < count)
    values[count_position - 1] = capacity;
  return proxy;
}

static void settle(struct detour *detour, const struct proxy *proxy) {
  const struct buffer *target = &proxy->target;
  size_t written = smaller(proxy->measure(proxy, detour->result), proxy->capacity);
  require_room(&detour->call, target, written, PALLOC_WRITE);
  memcpy((void *)target->pointer.value, proxy->scratch, written * target->width);

  uintptr_t shift = target->pointer.value - (uintptr_t)proxy->scratch;
  *proxy->slot += shift;
  if (detour->call.function->signature[0] == 'p' &&
      detour->result - (uintptr_t)proxy->scratch <= proxy->capacity * target->width)
    detour->result = (intptr_t)(detour->result + shift);
}

static void settle_all(struct detour *detour) {
  KEEP_ERRNO;
  while (detour->proxies) {
    struct proxy *proxy = detour->proxies;
    detour->proxies = proxy->next;
    settle(detour, proxy);
    return_scratch(proxy->memory);
  }
}

/* A stream that throws has also written what it could. */
static void finish(struct detour **detour) {
  settle_all(*detour);
  return_scratch((*detour)->memory);
}

/* The program calls this as it would the callee, so that its handlers for exceptions apply. */
static intptr_t make_pending_call(void) {
  __attribute__((cleanup(finish))) struct detour *detour = pending;
  pending = detour->outer;
  detour->call.pc = CALLER;
  detour->result = detour->perform(detour);
  settle_all(detour);
  return detour->result;
}

void *take_detour(const struct libc_call *call) {
  /* Memory ran out before anything was replaced. */
  if (!call->detour->proxies && !call->detour->context) {
    return_scratch(call->detour->memory);
    return call->callee;
  }
  call->detour->call = *call;
  call->detour->outer = pending;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  pending = call->detour;
  return (void *)make_pending_call;
}
