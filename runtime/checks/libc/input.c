/* The rules for read, fgets and the like, whose count says only how much they might write.
 *
 * If the count is beyond the buffer, the call is made here, into scratch memory. What arrived is
 * checked and then copied. */
#include "checks/libc/calls.h"

#include "os/memory.h"

#include <string.h>

/* The scratch memory goes this far past the buffer's size, so that a report can give the true size
 * of most overflows. */
#define SURPLUS 4096
#define MAX_ARGUMENTS 6

/* These functions take only integers and pointers, which all travel in the same registers. */
typedef uintptr_t input_function(uintptr_t, uintptr_t, uintptr_t, uintptr_t, uintptr_t, uintptr_t);

struct detour {
  struct buffer target;
  size_t capacity; /* in characters */
  char *scratch;
  size_t scratch_size;
};

/* False if the call can go ahead as it is. */
static bool start_detour(const struct libc_call *call, const struct libc_effect *effect,
                         size_t characters, struct detour *detour) {
  struct buffer target = argument_buffer(call, effect->pointer);
  if (characters <= target.room)
    return false;
  /* A stale variable's bounds must not shorten the read. */
  if (!confirm_bounds(target.pointer.root))
    return false;
  size_t capacity = least(characters, target.room + SURPLUS);
  size_t scratch_size = align_up(capacity * target.width, os_page_size());
  *detour = (struct detour){target, capacity, os_map(scratch_size), scratch_size};
  if (!detour->scratch)
    require_room(call, &target, characters, PALLOC_WRITE);
  return detour->scratch;
}

static uintptr_t call_into_scratch(const struct libc_call *call, const struct libc_effect *effect,
                                   const struct detour *detour) {
  uintptr_t values[MAX_ARGUMENTS] = {0};
  for (size_t i = 0; i < least(call->count, MAX_ARGUMENTS); i++)
    values[i] = call->arguments[i].value;
  values[effect->pointer - 1] = (uintptr_t)detour->scratch;
  values[effect->operands[0] - 1] = detour->capacity;
  /* fread is asked for single bytes, since it also writes an item that it cannot finish. */
  if (effect->operands[1])
    values[effect->operands[1] - 1] = 1;
  return ((input_function *)call->callee)(values[0], values[1], values[2], values[3], values[4],
                                          values[5]);
}

static void finish_detour(struct libc_call *call, const struct detour *detour, size_t arrived,
                          uintptr_t result) {
  require_room(call, &detour->target, arrived, PALLOC_WRITE);
  memcpy((void *)detour->target.pointer.value, detour->scratch, arrived * detour->target.width);
  os_unmap(detour->scratch, detour->scratch_size);
  replace_call(call, result);
}

void check_input(struct libc_call *call, const struct libc_effect *effect) {
  size_t item_size = count_argument(call, effect->operands[1], 1);
  size_t total = saturating_product(count_argument(call, effect->operands[0], 0), item_size);
  struct detour detour;
  if (!start_detour(call, effect, total, &detour))
    return;
  intptr_t result = (intptr_t)call_into_scratch(call, effect, &detour);
  /* With MSG_TRUNC, recv returns more than it wrote. */
  size_t arrived = result > 0 ? least(result, detour.capacity) : 0;
  finish_detour(call, &detour, arrived, effect->operands[1] ? result / item_size : (size_t)result);
}

void check_input_line(struct libc_call *call, const struct libc_effect *effect) {
  struct detour detour;
  if (!start_detour(call, effect, count_argument(call, effect->operands[0], 0), &detour))
    return;
  /* A line may hold zeros of its own. Against this background, the last zero is the terminator. */
  memset(detour.scratch, 1, detour.capacity * detour.target.width);
  uintptr_t result = call_into_scratch(call, effect, &detour);
  size_t arrived = result ? detour.capacity : 0;
  while (arrived && character_at((uintptr_t)detour.scratch, detour.target.width, arrived - 1))
    arrived--;
  finish_detour(call, &detour, arrived,
                result == (uintptr_t)detour.scratch ? detour.target.pointer.value : result);
}
