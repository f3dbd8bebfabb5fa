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

/* Unless two strings differ at once, the one with less room must end within it. */
static ALWAYS_INLINE bool compares_in_room(const struct libc_effect *effect, uintptr_t a,
                                           size_t room, uintptr_t b, size_t limit, bool quickly) {
  size_t other_room = room_for(b, quickly), least = smaller(room, other_room);
  if (limit <= least && (least == UNLIMITED || !checks_whole_strings))
    return true;
  if (unlikely(!least || checks_whole_strings))
    return false;
  return (effect->rule == LIBC_COMPARE && *(const char *)a != *(const char *)b) ||
         ends_in_room(room == least ? a : b, least, limit, 0);
}

/* For a format that ends in its room. It knows the commonest conversions, and fails any other. */
static bool prints_plainly(const char *format, va_list *given) {
  va_list list;
  va_copy(list, *given);
  bool is_plain = true;
  while (is_plain && *format) {
    if (*format++ != '%')
      continue;
    while ((*format >= '0' && *format <= '9') || *format == '.' || *format == '-')
      format++;
    bool has_length = *format == 'l' || *format == 'z';
    format += has_length + (has_length && format[1] == 'l');
    char letter = *format++;
    // NOLINTBEGIN(bugprone-branch-clone): the branches differ in va_arg's type
    if (letter == 's' && !has_length) {
      uintptr_t text = va_arg(list, uintptr_t);
      is_plain = ends_in_room(text, room_for(text, false), UNLIMITED, 0);
    } else if (letter == 'd' || letter == 'u' || letter == 'x' || letter == 'c' || letter == 'i') {
      (void)va_arg(list, uintptr_t);
    } else if ((letter == 'g' || letter == 'f' || letter == 'e') && !has_length) {
      (void)va_arg(list, double);
    } else {
      is_plain = letter == '%';
    }
    // NOLINTEND(bugprone-branch-clone)
  }
  va_end(list);
  return is_plain;
}

/* An int may come with anything in its upper half. As a count, that only makes it fail. */
static ALWAYS_INLINE bool effect_is_good(const struct libc_function *function,
                                         const struct libc_effect *effect, const uintptr_t *values,
                                         va_list *extra, bool quickly) {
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
    return compares_in_room(effect, p, room, values[operands[0] - 1],
                            operand(values, operands[1], UNLIMITED), quickly);
  case LIBC_FORMAT:
    return p && ends_in_room(p, room, UNLIMITED, 0) &&
           prints_plainly((const char *)p,
                          (va_list *)operand(values, operands[0], (uintptr_t)extra));
  case LIBC_PRINT:
    return operand(values, operands[1], UNLIMITED) <= room;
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
    if (unlikely(!effect_is_good(function, &function->effects[i], values, NULL, quickly)))
      return false;
  }
  return true;
}

bool passes_filter(const struct libc_function *function, const uintptr_t *values, va_list *extra) {
  for (const struct libc_effect *effect = function->effects;
       effect < function->effects + LIBC_MAX_EFFECTS && effect->rule != LIBC_END; effect++)
    if (!effect_is_good(function, effect, values, extra, false))
      return false;
  return true;
}

#define PARAMETERS uintptr_t a, uintptr_t b, uintptr_t c, uintptr_t d
#define VALUES ((const uintptr_t[FILTER_ARGUMENTS]){a, b, c, d})

static NOINLINE filtered_function *ask_row(PARAMETERS, uintptr_t pc, const struct filter *filter) {
  const struct interposed *function = filter->interposed;
  return (filtered_function *)check_unchecked_call(function, VALUES, function->parameters, NULL,
                                                   pc);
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

/* Most comparisons are decided in the first chunk, and to see that is to have the answer. */
SECOND_TRY(strcmp)
static NOINLINE uintptr_t compare_further(uintptr_t a, uintptr_t b, uintptr_t pc) {
  return is_good(&row_strcmp, (const uintptr_t[FILTER_ARGUMENTS]){a, b}, true)
             ? filter_strcmp.theirs(a, b, 0, 0)
             : look_closer_strcmp(a, b, 0, 0, pc);
}

static uintptr_t filtered_strcmp(uintptr_t a, uintptr_t b) {
#ifdef __SSE2__
  size_t room = smaller(room_for(a, true), room_for(b, true));
  if (likely(room && a % SMALLEST_PAGE <= SMALLEST_PAGE - sizeof(chunk) &&
             b % SMALLEST_PAGE <= SMALLEST_PAGE - sizeof(chunk) && !checks_whole_strings)) {
    chunk x, y;
    memcpy(&x, (const void *)a, sizeof x);
    memcpy(&y, (const void *)b, sizeof y);
    unsigned stops = __builtin_ia32_pmovmskb128((chunk)((x & (chunk)(x == y)) == 0));
    size_t at = stops ? (size_t)__builtin_ctz(stops) : UNLIMITED;
    if (likely(at < room))
      return ((const unsigned char *)a)[at] - ((const unsigned char *)b)[at];
  }
#endif
  return compare_further(a, b, CALLER);
}

static const struct {
  char name[24];
  struct filter *filter;
  void *code;
} filters[] = {
#define FILTER(name) {#name, &filter_##name, filtered_##name},
#include "checks/interposer/filters.def"
    FILTER(strlen) FILTER(strcmp)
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
