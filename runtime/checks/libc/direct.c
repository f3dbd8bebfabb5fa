/* Entry points for the commonest string functions. Each is a filter: it returns at once if the call
 * is plainly good, and leaves every other to the function's row. */
#include "checks/libc/choices.h"
#include "checks/libc/nearby.h"

enum shape { STRING, STRING_FIND, MEMORY_FIND, STRINGS, COMPARE, COPY, PADDED_COPY };

static ALWAYS_INLINE bool is_good(enum shape shape, uintptr_t first, size_t room, uintptr_t second,
                                  size_t second_room, size_t limit) {
  size_t copied;
  switch (shape) {
  case STRING:
    return ends_in_room(first, room, limit, 0);
  case STRING_FIND:
    return likely(!checks_whole_strings) && ends_in_room(first, room, UNLIMITED, (char)second);
  case MEMORY_FIND:
    return limit <= room;
  case STRINGS:
    return ends_in_room(first, room, UNLIMITED, 0) &&
           ends_in_room(second, second_room, UNLIMITED, 0);
  case COMPARE:
    return likely(!checks_whole_strings) &&
           ends_in_room(room <= second_room ? first : second, smaller(room, second_room), limit, 0);
  case COPY:
    copied = copies_apart(first, second, second_room, UNLIMITED);
    return copied && copied <= room;
  default:
    return copies_apart(first, second, second_room, limit) && limit <= room;
  }
}

static NOINLINE void check_in_doubt(PALLOC_CALL, uintptr_t second_root, size_t limit,
                                    enum shape shape, uintptr_t pc) {
  if (is_good(shape, first, room_at(root, first), second, room_at(second_root, second), limit))
    return;
  const struct palloc_argument arguments[] = {{first, root}, {second, second_root}, {limit, 0}};
  check_by_row(
      &(struct libc_call){
          .callee = callee, .arguments = arguments, .count = 3, .how = how, .pc = pc},
      how / (PALLOC_HOW_MASK + 1));
}

/* The first try makes no call, and so has few registers to save. */
static ALWAYS_INLINE void check(enum shape shape, PALLOC_CALL, uintptr_t second_root,
                                size_t limit) {
  if (unlikely(!is_good(shape, first, quick_room_at(root, first), second,
                        quick_room_at(second_root, second), limit)))
    check_in_doubt(how, callee, first, root, second, second_root, limit, shape, CALLER);
}

#define THE_CALL how, callee, first, root, second

void __palloc_check_string(PALLOC_CALL, size_t limit) { check(STRING, THE_CALL, 0, limit); }
void __palloc_check_string_find(PALLOC_CALL) { check(STRING_FIND, THE_CALL, 0, 0); }
void __palloc_check_memory_find(PALLOC_CALL, size_t limit) {
  check(MEMORY_FIND, THE_CALL, 0, limit);
}

void __palloc_check_strings(PALLOC_CALL, uintptr_t second_root) {
  check(STRINGS, THE_CALL, second_root, 0);
}

void __palloc_check_compare(PALLOC_CALL, uintptr_t second_root, size_t limit) {
  check(COMPARE, THE_CALL, second_root, limit);
}

void __palloc_check_copy(PALLOC_CALL, uintptr_t second_root) {
  check(COPY, THE_CALL, second_root, 0);
}

void __palloc_check_padded_copy(PALLOC_CALL, uintptr_t second_root, size_t limit) {
  check(PADDED_COPY, THE_CALL, second_root, limit);
}
