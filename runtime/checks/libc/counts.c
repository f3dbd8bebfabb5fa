/* The rules for functions whose arguments say how much they touch. */
#include "checks/libc/calls.h"

#include "checks/libc/scratch.h"
#include "objects/operations.h"
#include "os/memory.h"

#include <sys/select.h>

void check_counted(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer buffer = counted_buffer(call, effect);
  size_t characters =
      saturating_product(count_of(call, effect), count_argument(call, effect->operands[1], 1));
  require_room(call, &buffer, saturating_sum(characters, effect->operands[2]),
               effect->rule == LIBC_READ ? PALLOC_READ : PALLOC_WRITE);
}

void check_range(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer bytes = argument_items(call, effect->pointer, 1);
  require_room(call, &bytes, argument(call, effect->operands[0]).value - bytes.pointer.value,
               PALLOC_READ);
}

void check_descriptors(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer words = argument_items(call, effect->pointer, sizeof(fd_mask));
  /* The kernel stops at the end of its own table, so programs get away with a larger count. */
  size_t bits = smaller(count_of(call, effect), FD_SETSIZE);
  require_room(call, &words, (bits + NFDBITS - 1) / NFDBITS, PALLOC_WRITE);
}

void check_pages(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer states = argument_buffer(call, effect->pointer);
  size_t page = os_page_size();
  require_room(call, &states, align_up(count_of(call, effect), page) / page, PALLOC_WRITE);
}

/* A detour would add frames of its own to the answer, so the stack is walked beforehand. */
void check_frames(struct libc_call *call, const struct libc_effect *effect) {
  enum { SURPLUS = 256 };
  struct buffer target = counted_buffer(call, effect);
  size_t limit = count_of(call, effect);
  if (limit <= target.room)
    return;
  struct scratch scratch = take_scratch((target.room + SURPLUS) * sizeof(void *));
  void **frames = scratch.memory;
  if (!frames)
    return;
  typedef int walk(void **, int);
  size_t found = ((walk *)call->callee)(frames, (int)smaller(target.room + SURPLUS, INT32_MAX)),
         ours = 0;
  while (ours < found && (uintptr_t)frames[ours] != call->pc)
    ours++;
  return_scratch(scratch);
  require_room(call, &target, smaller(found - ours, limit), PALLOC_WRITE);
}

void forget_poison(struct libc_call *call, const struct libc_effect *effect) {
  uintptr_t start = argument(call, effect->pointer).value;
  if (is_diverted(&palloc_no_end))
    object_restrict(start, start + align_up(count_of(call, effect), os_page_size()), POISON_NONE);
}
