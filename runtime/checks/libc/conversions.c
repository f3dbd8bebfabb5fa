/* The rules for functions that convert text from one encoding to another. */
#include "checks/libc/detour.h"

#include <limits.h>
#include <stdlib.h>

/* Whether converting all that is in bounds neither fails nor makes `wanted` characters. */
static bool runs_dry(const struct buffer *source, size_t wanted) {
  mbstate_t state = {0};
  size_t made = 0;
  for (size_t at = 0; at < source->room && made < wanted;) {
    bool is_narrow = source->width == 1;
    char bytes[MB_LEN_MAX];
    size_t size =
        is_narrow ? mbrlen((const char *)source->pointer.value + at, source->room - at, &state)
                  : wcrtomb(bytes, character_at(source->pointer.value, source->width, at), &state);
    if (size == (size_t)-1)
      return false;
    if (size == (size_t)-2)
      return true;
    at += is_narrow ? size : 1;
    made += is_narrow ? 1 : size;
  }
  return made < wanted;
}

/* The call reads to the terminator, or `limit` characters, or until it has made `wanted`. */
static void check_source(const struct libc_call *call, const struct buffer *source, size_t limit,
                         size_t wanted) {
  size_t most = smaller(limit, saturating_product(wanted, source->width == 1 ? MB_CUR_MAX : 1));
  if (most > source->room &&
      position_of(source->pointer.value, source->width, 0, source->room) == source->room &&
      runs_dry(source, wanted))
    require_room(call, source, source->room + 1, PALLOC_READ);
}

/* The result leaves out the terminator, which is there only if the source ended. */
static size_t measure_converted(const struct proxy *proxy, intptr_t result) {
  /* After an error, only the paint shows for certain how far the call got. */
  if (result < 0)
    return smaller(measure_text(proxy, result),
                   proxy->target.room > PAINTED ? proxy->target.room : PAINTED);
  const void *const *source = proxy->witness;
  bool ended =
      source ? !*source : !character_at((uintptr_t)proxy->scratch, proxy->target.width, result);
  return result + ended;
}

void check_convert(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = argument_buffer(call, effect->pointer), source;
  size_t source_width = target.width == 1 ? sizeof(wchar_t) : 1;
  const void *const *cursor = NULL;
  if (effect->rule == LIBC_CONVERT_ON) {
    cursor = require_item(call, effect->operands[0], sizeof *cursor, PALLOC_READ);
    source = stored_buffer(cursor ? *cursor : NULL, source_width);
    cursor = (const void *const *)argument(call, effect->operands[0]).value;
  } else {
    source = argument_items(call, effect->operands[0], source_width);
  }
  size_t count = count_argument(call, effect->operands[1], 0);
  check_source(call, &source, count_argument(call, effect->operands[2], UNLIMITED),
               target.pointer.value ? count : UNLIMITED);

  struct proxy *proxy = proxy_for_argument(call, effect->pointer, &target, count,
                                           effect->operands[1], measure_converted);
  if (!proxy)
    return;
  proxy->witness = cursor;
  /* The call stops short of the end if the next character does not fit. */
  size_t tail = smaller(proxy->capacity, MB_LEN_MAX);
  memset(proxy->scratch + (proxy->capacity - tail) * target.width, PAINT, tail * target.width);
}

static size_t measure_advance(const struct proxy *proxy, intptr_t result) {
  (void)result;
  return *proxy->slot - (uintptr_t)proxy->scratch;
}

/* The buffer that an argument points to the start of, with the count that another points to. */
static size_t find_remainder(const struct libc_call *call, unsigned cursor_position,
                             unsigned count_position, struct buffer *remainder) {
  void *const *cursor = require_item(call, cursor_position, sizeof *cursor, PALLOC_WRITE);
  *remainder = stored_buffer(cursor ? *cursor : NULL, 1);
  const size_t *count = remainder->pointer.value
                            ? require_item(call, count_position, sizeof *count, PALLOC_WRITE)
                            : NULL;
  return count ? *count : 0;
}

void check_recode(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer source, target;
  size_t count = find_remainder(call, effect->operands[0], effect->operands[1], &source);
  require_room(call, &source, count, PALLOC_READ);
  count = find_remainder(call, effect->pointer, effect->operands[2], &target);
  if (exceeds_room(call, &target, count))
    add_proxy(call, &target, count, (void *)argument(call, effect->pointer).value, measure_advance);
}
