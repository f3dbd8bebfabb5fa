/* Entry points for the commonest string functions. Each is a filter: it returns at once if the call
 * is plainly good, and leaves every other to the function's row. */
#include "checks/libc/choices.h"

typedef char chunk __attribute__((vector_size(16)));

/* A bit for each byte of an aligned chunk that is `stop` or 0. */
static inline unsigned stops_in_chunk(uintptr_t address, char stop) {
  chunk text = *(const chunk *)address, stops = (chunk)((text == stop) | (text == 0));
#ifdef __SSE2__
  return __builtin_ia32_pmovmskb128(stops);
#else
  const uint64_t own_bit = 0x8040201008040201, add_up = 0x0101010101010101;
  uint64_t halves[2];
  memcpy(halves, &stops, sizeof halves);
  return (halves[0] & own_bit) * add_up >> 56 | (halves[1] & own_bit) * add_up >> 56 << 8;
#endif
}

/* The bytes up to and with the first of those, or UNLIMITED if none is nearby in the same page. */
static ALWAYS_INLINE size_t reach(uintptr_t text, char stop) {
  uintptr_t at = align_down(text, sizeof(chunk));
  unsigned stops = stops_in_chunk(at, stop) >> (text - at);
  if (likely(stops))
    return __builtin_ctz(stops) + 1;
  while ((at += sizeof(chunk)) % SMALLEST_PAGE && at - text < NEARBY)
    if ((stops = stops_in_chunk(at, stop)))
      return at - text + __builtin_ctz(stops) + 1;
  return UNLIMITED;
}

static ALWAYS_INLINE bool ends_in_room(uintptr_t text, size_t room, size_t limit, char stop) {
  return limit <= room || is_plainly_safe(text, 1, room) || (room && reach(text, stop) <= room);
}

/* The bytes that a copy takes from a source with this room, or 0 if it may not be good. */
static ALWAYS_INLINE size_t copies_apart(uintptr_t to, uintptr_t from, size_t room, size_t limit) {
  size_t copied = room && from && limit ? smaller(reach(from, 0), limit) : 0;
  return copied <= room && to - from >= copied && from - to >= copied ? copied : 0;
}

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
