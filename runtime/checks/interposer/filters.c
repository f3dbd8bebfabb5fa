/* Lets plainly good calls through. There is one filter, which reads a function's row. For the
 * commonest functions the compiler does that reading, and leaves a few instructions and a jump. */
#include "checks/interposer/functions.h"

#include "checks/libc/choices.h"
#include "checks/libc/nearby.h"

#define LIBC_TERMS_ONLY
#include "checks/libc/tables.h"

#undef LIBC
#define LIBC(name, signature, size, ...)                                                           \
  __attribute__((unused)) static const struct libc_function row_##name = {                         \
      #name, signature, size, {__VA_ARGS__}};
#include "checks/libc/files.def"
#include "checks/libc/system.def"
#include "checks/libc/table.def"
#include "checks/libc/text.def"

/* The room at a pointer that is its own root. A quick answer makes no call, and is 0 in doubt. */
static ALWAYS_INLINE size_t room_for(uintptr_t p, bool quickly) {
  if (likely(is_in_size_class(p))) {
    struct slot slot = slot_in_size_class(p);
    int64_t end = (int64_t)load_relaxed(*slot.trailer);
    if (likely(end > (int64_t)p))
      return end - p;
  } else if (p - HEAP_START > load_relaxed(bounded_span)) {
    return UNLIMITED;
  }
  return quickly ? 0 : room_at(p, p);
}

static ALWAYS_INLINE uintptr_t operand(const uintptr_t *values, unsigned position,
                                       uintptr_t absent) {
  return position ? values[position - 1] : absent;
}

static ALWAYS_INLINE bool are_apart(uintptr_t to, uintptr_t from, size_t size) {
  return to - from >= size && from - to >= size;
}

/* An int may come with anything in its upper half. As a count, that only makes it fail. */
static ALWAYS_INLINE bool effect_is_good(const struct libc_function *function,
                                         const struct libc_effect *effect, const uintptr_t *values,
                                         bool quickly) {
  const unsigned char *operands = effect->operands;
  uintptr_t p = values[effect->pointer - 1];
  size_t width = effect->size ?: function->character_size, size;
  if (effect->when && (unsigned)values[effect->when - 1] != effect->equals)
    return true;
  if (effect->rule == LIBC_OVERLAP || effect->rule == LIBC_COPY_OVERLAP)
    return !interposer_checks_overlaps ||
           are_apart(p, values[operands[0] - 1], values[operands[1] - 1] * width);
  size_t room = room_for(p, quickly);
  if (effect->rule < LIBC_RANGE || effect->rule == LIBC_INPUT || effect->rule == LIBC_STORE ||
      effect->rule == LIBC_TEXT) {
    size = saturating_product(operand(values, operands[0], effect->size ? 1 : UNLIMITED), width);
    size = saturating_product(size, operand(values, operands[1], 1));
    return saturating_sum(size, operands[2]) <= room;
  }
  if (function->character_size != 1 || effect->size)
    return false;
  switch (effect->rule) {
  case LIBC_STRING:
    return ends_in_room(p, room, operand(values, operands[0], UNLIMITED), 0);
  case LIBC_STRING_FIND:
    return !checks_whole_strings && ends_in_room(p, room, UNLIMITED, (char)values[operands[0] - 1]);
  case LIBC_SPAN:
  case LIBC_BREAK:
  case LIBC_SEARCH:
  case LIBC_INTEGER:
  case LIBC_REAL:
    return ends_in_room(p, room, UNLIMITED, 0);
  case LIBC_FIND:
    return operand(values, operands[1], UNLIMITED) <= room;
  case LIBC_COMPARE:
  case LIBC_COMPARE_CASE:
    size = room_for(values[operands[0] - 1], quickly);
    return !checks_whole_strings &&
           ends_in_room(room <= size ? p : values[operands[0] - 1], smaller(room, size),
                        operand(values, operands[1], UNLIMITED), 0);
  case LIBC_COPY:
    if (room == UNLIMITED && !interposer_checks_overlaps)
      return true;
    size = operands[2] ? 0 : copies_apart(p, values[operands[0] - 1], UNLIMITED - 1, UNLIMITED);
    return size && size <= room;
  default:
    return false;
  }
}

static ALWAYS_INLINE bool is_good(const struct libc_function *function, const uintptr_t *values,
                                  bool quickly) {
#pragma GCC unroll 8
  for (size_t i = 0; i < LIBC_MAX_EFFECTS; i++) {
    if (function->effects[i].rule == LIBC_END)
      break;
    if (unlikely(!effect_is_good(function, &function->effects[i], values, quickly)))
      return false;
  }
  return true;
}

bool passes_filter(const struct libc_function *function, const uintptr_t *values) {
  for (const struct libc_effect *effect = function->effects;
       effect < function->effects + LIBC_MAX_EFFECTS && effect->rule != LIBC_END; effect++)
    if (!effect_is_good(function, effect, values, false))
      return false;
  return true;
}

#define PARAMETERS uintptr_t a, uintptr_t b, uintptr_t c, uintptr_t d
#define VALUES ((const uintptr_t[FILTER_ARGUMENTS]){a, b, c, d})

static NOINLINE filtered_function *ask_row(PARAMETERS, uintptr_t pc, const struct filter *filter) {
  size_t count = strlen(filter->interposed->function->signature) - 1;
  return (filtered_function *)check_unchecked_call(filter->interposed, VALUES, count, NULL, pc);
}

/* The second try looks up variables and huge objects too. */
#define SECOND_TRY(name)                                                                           \
  static struct filter filter_##name;                                                              \
  static NOINLINE uintptr_t look_closer_##name(PARAMETERS, uintptr_t pc) {                         \
    bool passes = is_own_call(pc) || is_good(&row_##name, VALUES, false);                          \
    return (passes ? filter_##name.theirs : ask_row(a, b, c, d, pc, &filter_##name))(a, b, c, d);  \
  }

#define FILTER(name)                                                                               \
  SECOND_TRY(name)                                                                                 \
  static uintptr_t filtered_##name(PARAMETERS) {                                                   \
    bool passes = is_good(&row_##name, VALUES, true);                                              \
    return likely(passes) ? filter_##name.theirs(a, b, c, d)                                       \
                          : look_closer_##name(a, b, c, d, CALLER);                                \
  }
#include "checks/interposer/filters.def"
#undef FILTER

/* Nothing finds the end of a string sooner than strlen, which harms nothing if it runs too far. */
SECOND_TRY(strlen)
static uintptr_t filtered_strlen(uintptr_t text) {
  size_t (*theirs)(uintptr_t) = (size_t (*)(uintptr_t))(uintptr_t)filter_strlen.theirs;
  size_t room = room_for(text, true), length;
  if (room == UNLIMITED)
    return theirs(text);
  if (likely(room && (length = theirs(text)) < room))
    return length;
  return look_closer_strlen(text, 0, 0, 0, CALLER);
}

static const struct {
  char name[24];
  struct filter *filter;
  void *code;
} filters[] = {
#define FILTER(name) {#name, &filter_##name, filtered_##name},
#include "checks/interposer/filters.def"
    FILTER(strlen)
#undef FILTER
};

uintptr_t take_filter(const struct interposed *function) {
  const char *name = function->function->name;
  for (size_t i = 0; i < COUNT_OF(filters); i++) {
    if (memcmp(filters[i].name, name, sizeof filters[i].name) != 0 || filters[i].filter->theirs)
      continue;
    *filters[i].filter = (struct filter){(filtered_function *)function->theirs, function};
    return (uintptr_t)filters[i].code;
  }
  return 0;
}

const struct interposed *behind_filter(uintptr_t address) {
  for (size_t i = 0; i < COUNT_OF(filters); i++)
    if ((uintptr_t)filters[i].code == address)
      return filters[i].filter->interposed;
  return NULL;
}
