/* The rules for functions that read a line from a stream. A line may hold zeros of its own. */
#include "checks/libc/detour.h"

#include <stdio.h>
#include <stdlib.h>

/* How glibc ends a program that fails a check of _FORTIFY_SOURCE. */
extern _Noreturn void fail_fortified_call(void) __asm__("__chk_fail");

static size_t measure_line(const struct proxy *proxy, intptr_t result) {
  (void)result;
  return proxy->offset;
}

static void unlock(FILE **stream) { funlockfile(*stream); }

/* Counts what it stores in `offset`. False if it stops for an error or with nothing read. */
static bool take_line(FILE *from, struct proxy *line, bool keeps_newline) {
  __attribute__((cleanup(unlock))) FILE *stream = from;
  flockfile(stream);
  bool is_wide = line->target.width > 1;
  while ((size_t)line->offset + 1 < line->capacity) {
    wint_t c = is_wide ? getwc_unlocked(stream) : (wint_t)getc_unlocked(stream);
    if (c == WEOF)
      return line->offset && (feof_unlocked(stream) || errno == EAGAIN);
    if (c == '\n' && !keeps_newline)
      break;
    if (is_wide)
      ((wchar_t *)line->scratch)[line->offset++] = (wchar_t)c;
    else
      line->scratch[line->offset++] = (char)c;
    if (c == '\n')
      break;
  }
  return true;
}

/* Stands in for fgets, which does not say how much it stored. */
static intptr_t read_line(struct detour *detour) {
  const unsigned char *operands = ((const struct libc_effect *)detour->context)->operands;
  struct proxy *line = detour->proxies;
  if (!take_line(operands[1] ? (FILE *)detour->values[operands[1] - 1] : stdin, line, operands[0]))
    return 0;
  memset(line->scratch + line->offset++ * line->target.width, 0, line->target.width);
  size_t stored = line->offset;
  if (operands[2] && stored > detour->values[operands[2] - 1] && stored <= line->target.room)
    fail_fortified_call();
  return (intptr_t)line->scratch;
}

void check_line(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer target = argument_buffer(call, effect->pointer);
  if (!proxy_for_argument(call, effect->pointer, &target, count_of(call, effect), 0, measure_line))
    return;
  call->detour->perform = read_line;
  call->detour->context = effect;
}

static void free_line(char **line) { free(*line); }

/* getline may pass its buffer to realloc, so it is left to allocate one. */
static intptr_t read_growing_line(struct detour *detour) {
  const struct libc_effect *effect = detour->context;
  uintptr_t *line_value = &detour->values[effect->pointer - 1];
  uintptr_t *size_value = &detour->values[effect->operands[0] - 1];
  __attribute__((cleanup(free_line))) char *line = NULL; /* The call may be cancelled. */
  char **given_line = (char **)*line_value;
  size_t *given_size = (size_t *)*size_value, size = 0;
  *line_value = (uintptr_t)&line;
  *size_value = (uintptr_t)&size;
  intptr_t length = call_with_values(detour);
  KEEP_ERRNO;
  if (length >= 0 && (size_t)length >= *given_size) {
    free(*given_line);
    *given_line = line;
    *given_size = size;
    line = NULL;
  } else {
    struct buffer target = stored_buffer(*given_line, 1);
    require_room(&detour->call, &target, length + 1, PALLOC_WRITE);
    if (length >= 0 && line)
      memcpy(*given_line, line, length + 1);
  }
  return length;
}

void check_growing_line(struct libc_call *call, const struct libc_effect *effect) {
  char *const *line = require_item(call, effect->pointer, sizeof *line, PALLOC_WRITE);
  const size_t *size = require_item(call, effect->operands[0], sizeof *size, PALLOC_WRITE);
  if (!line || !size)
    return;
  struct buffer target = stored_buffer(*line, 1);
  if (!exceeds_room(call, &target, *size) || !detour_of(call))
    return;
  call->detour->perform = read_growing_line;
  call->detour->context = effect;
}
