/* Makes a call with scratch memory in place of buffers that may be too small. */
#include "checks/libc/detour.h"

#include "os/memory.h"
#include "os/thread.h"

#include <errno.h>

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

struct diversion *divert(struct libc_call *call, const struct buffer *target, size_t capacity,
                         void *slot, diversion_measure *measure) {
  struct detour *detour = detour_of(call);
  if (!detour)
    return NULL;
  /* The scratch memory is aligned as the target is, and has a character to spare. */
  size_t start = SMALLEST_PAGE + target->pointer.value % SMALLEST_PAGE;
  struct scratch memory = take_scratch(
      saturating_sum(start + target->width, saturating_product(capacity, target->width)));
  struct diversion *diversion = memory.memory;
  if (!diversion)
    return NULL;
  *diversion = (struct diversion){.target = *target,
                                  .scratch = (char *)diversion + start,
                                  .capacity = capacity,
                                  .measure = measure,
                                  .slot = slot,
                                  .next = detour->diversions,
                                  .memory = memory};
  size_t painted = smaller(capacity, PAINTED) * target->width;
  memset(diversion->scratch, PAINT, painted);
  memset(diversion->scratch + painted, 0, target->width);
  *diversion->slot = (uintptr_t)diversion->scratch;
  return detour->diversions = diversion;
}

struct diversion *divert_argument(struct libc_call *call, unsigned position,
                                  const struct buffer *target, size_t count,
                                  unsigned count_position, diversion_measure *measure) {
  if (!exceeds_room(call, target, count) || !detour_of(call))
    return NULL;
  uintptr_t *values = call->detour->values;
  size_t capacity = enough_to_overflow(target, count);
  struct diversion *diversion = divert(call, target, capacity, &values[position - 1], measure);
  if (diversion && count_position && capacity < count)
    values[count_position - 1] = capacity;
  return diversion;
}

static void settle(struct detour *detour, const struct diversion *diversion) {
  const struct buffer *target = &diversion->target;
  size_t written = smaller(diversion->measure(diversion, detour->result), diversion->capacity);
  require_room(&detour->call, target, written, PALLOC_WRITE);
  memcpy((void *)target->pointer.value, diversion->scratch, written * target->width);

  uintptr_t shift = target->pointer.value - (uintptr_t)diversion->scratch;
  *diversion->slot += shift;
  if (detour->call.function->signature[0] == 'p' &&
      detour->result - (uintptr_t)diversion->scratch <= diversion->capacity * target->width)
    detour->result = (intptr_t)(detour->result + shift);
}

static void settle_all(struct detour *detour) {
  int saved_errno = errno;
  while (detour->diversions) {
    struct diversion *diversion = detour->diversions;
    detour->diversions = diversion->next;
    settle(detour, diversion);
    return_scratch(diversion->memory);
  }
  errno = saved_errno;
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
  detour->call.pc = (uintptr_t)__builtin_return_address(0);
  detour->result = detour->perform(detour);
  settle_all(detour);
  return detour->result;
}

void *take_detour(const struct libc_call *call) {
  /* Memory ran out before anything was replaced. */
  if (!call->detour->diversions && !call->detour->context) {
    return_scratch(call->detour->memory);
    return call->callee;
  }
  call->detour->call = *call;
  call->detour->outer = pending;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  pending = call->detour;
  return (void *)make_pending_call;
}
