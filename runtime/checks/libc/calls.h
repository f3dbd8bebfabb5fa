/* What the checks of library calls share. Each rule of libc/rules.def has a function here.
 *
 * Every buffer of a call gets its bounds from buffer_at, and is judged by require_room. */
#ifndef PALLOC_CHECKS_LIBC_CALLS_H
#define PALLOC_CHECKS_LIBC_CALLS_H

#include "checks/fields/fields.h"
#include "checks/libc/effects.h"
#include "checks/slow_path/check.h"
#include "os/memory.h"

#include <stdarg.h>
#include <string.h>
#include <wchar.h>

#define UNLIMITED SIZE_MAX

/* Memory is protected in multiples of this. */
#define SMALLEST_PAGE 4096

/* This many characters take no longer to search than a call takes to check by its row. */
#define NEARBY 128

struct libc_call {
  const struct libc_function *function;
  void *callee;
  const struct palloc_argument *arguments;
  const struct palloc_field_argument *fields; /* one for each argument, or NULL */
  size_t count;
  va_list *extra; /* the variadic arguments, for functions that print into memory */
  uintptr_t how, pc;
  /* The call came through the interposer. Each pointer is then its own root, and only `extra` says
   * which variadic arguments there are. */
  bool is_of_unchecked_code;
  struct detour *detour; /* NULL while the call can go ahead as it is */
};

/* A pointer argument, seen as characters of `width` bytes. */
struct buffer {
  struct palloc_argument pointer;
  size_t width;
  size_t room; /* whole characters that are in bounds, or UNLIMITED */
  struct field_bounds field;
};

static inline struct buffer buffer_at(struct palloc_argument pointer, size_t width) {
  size_t room = room_at(pointer.root, pointer.value);
  return (struct buffer){.pointer = pointer,
                         .width = width,
                         .room = room == UNLIMITED || width == 1 ? room : room / width};
}

/* If `pointer` is one of the call's own arguments, the buffer also ends where its field does. */
static inline struct buffer buffer_in_call(const struct libc_call *call,
                                           const struct palloc_argument *pointer, size_t width) {
  /* The caller has just stored the two, and one load of both would wait for that. */
  struct buffer buffer = buffer_at(
      (struct palloc_argument){load_relaxed(pointer->value), load_relaxed(pointer->root)}, width);
  size_t index = ((uintptr_t)pointer - (uintptr_t)call->arguments) / sizeof *pointer;
  if (call->fields && index < call->count && call->fields[index].field) {
    const struct palloc_field_argument *place = &call->fields[index];
    buffer.field =
        (struct field_bounds){pointer->value - place->offset, place->field->size, place->field};
    size_t room = room_in_field(buffer.field, pointer->value);
    room = room == UNLIMITED ? room : room / width;
    buffer.room = room < buffer.room ? room : buffer.room;
  }
  return buffer;
}

/* For a pointer that comes from memory, and so is its own root. */
static inline struct buffer stored_buffer(const void *pointer, size_t width) {
  return buffer_at((struct palloc_argument){(uintptr_t)pointer, (uintptr_t)pointer}, width);
}

static inline struct palloc_argument argument(const struct libc_call *call, unsigned position) {
  return call->arguments[position - 1];
}

static inline struct buffer argument_items(const struct libc_call *call, unsigned position,
                                           size_t width) {
  return buffer_in_call(call, &call->arguments[position - 1], width);
}

static inline struct buffer argument_buffer(const struct libc_call *call, unsigned position) {
  return argument_items(call, position, call->function->character_size);
}

/* A count among the arguments: `absent` for position 0, and 0 for a negative one. */
static inline size_t count_argument(const struct libc_call *call, unsigned position,
                                    size_t absent) {
  if (!position)
    return absent;
  uintptr_t value = argument(call, position).value;
  return (intptr_t)value < 0 && call->function->signature[position] != 'z' ? 0 : value;
}

/* The buffer and the count of an effect whose first operand, if any, is a count. */
static inline struct buffer counted_buffer(const struct libc_call *call,
                                           const struct libc_effect *effect) {
  if (!effect->size)
    return argument_buffer(call, effect->pointer);
  return argument_items(call, effect->pointer, effect->operands[0] ? effect->size : 1);
}

static inline size_t count_of(const struct libc_call *call, const struct libc_effect *effect) {
  return count_argument(call, effect->operands[0], effect->size ? effect->size : UNLIMITED);
}

static inline wchar_t character_at(uintptr_t text, size_t width, size_t index) {
  return width == 1 ? ((const unsigned char *)text)[index] : ((const wchar_t *)text)[index];
}

/* Says in constant time of most strings that they have no bounds, or end within them. */
static inline bool is_plainly_safe(uintptr_t text, size_t width, size_t room) {
  return room == UNLIMITED || (room && text % SMALLEST_PAGE + (room - 1) * width < SMALLEST_PAGE &&
                               !character_at(text, width, room - 1));
}

static inline size_t saturating_sum(size_t a, size_t b) { return a + b < a ? SIZE_MAX : a + b; }

static inline size_t saturating_product(size_t a, size_t b) {
  size_t product;
  return __builtin_mul_overflow(a, b, &product) ? SIZE_MAX : product;
}

/* Reports unless `characters` fit. `kind` is PALLOC_READ or PALLOC_WRITE. */
void require_room(const struct libc_call *call, const struct buffer *buffer, size_t characters,
                  unsigned kind);

/* The same for `count` items that a rule wants to look at. Returns NULL unless they are known to be
 * there: given a bad pointer, the kernel returns an error where we would fault. */
void *require_items(const struct libc_call *call, const struct buffer *array, size_t count,
                    unsigned kind);

/* The one item of `size` bytes that an argument points to, in the same way. */
void *require_item(const struct libc_call *call, unsigned position, size_t size, unsigned kind);

/* The position of the first `wanted`, or `limit`. */
size_t position_of(uintptr_t text, size_t width, wchar_t wanted, size_t limit);

/* How much LIBC_COPY and the rules with its operands copy, or `limit` if that is less. */
size_t copied_length(const struct libc_call *call, const struct libc_effect *effect, size_t limit);

static inline bool checks_overlaps(const struct libc_call *call) {
  return call->how & PALLOC_CALL_OVERLAPS;
}

/* For an effect whose first operand is a source. The call writes `written` characters at the
 * effect's pointer, and reads `read` at the source. */
void require_apart(const struct libc_call *call, const struct libc_effect *effect, size_t written,
                   size_t read);

/* The call reads up to the terminator, or `limit` characters. */
void check_string(const struct libc_call *call, const struct buffer *string, size_t limit);

/* A rule may change errno. */
typedef void libc_rule_check(struct libc_call *call, const struct libc_effect *effect);

#define RULE(name, check) libc_rule_check check;
#include "checks/libc/rules.def"
#undef RULE

/* Applies one effect of the call's function. */
libc_rule_check check_effect;

/* Fills in the call's function, checks it, and returns what to call. */
void *check_by_row(struct libc_call *call, size_t row);

#endif
