/* Checks a library call by its row of the tables, before the call is made. */
#include "checks/libc/calls.h"

#include "checks/libc/callees.h"
#include "checks/libc/detour.h"
#include "checks/libc/origin.h"
#include "checks/libc/tables.h"

void require_room(const struct libc_call *call, const struct buffer *buffer, size_t characters,
                  unsigned kind) {
  if (characters <= buffer->room)
    return;
  size_t size = saturating_product(characters, buffer->width);
  struct site site = {call->pc, call->function->name};
  palloc_check_fully(buffer->pointer.root, buffer->pointer.value, size,
                     kind | (call->how & PALLOC_BRIEF), site);
  check_in_field(buffer->field, buffer->pointer.value, size, kind, site);
}

void *require_items(const struct libc_call *call, const struct buffer *array, size_t count,
                    unsigned kind) {
  require_room(call, array, count, kind);
  return array->room != UNLIMITED && count <= array->room ? (void *)array->pointer.value : NULL;
}

void *require_item(const struct libc_call *call, unsigned position, size_t size, unsigned kind) {
  struct buffer bytes = argument_items(call, position, 1);
  return require_items(call, &bytes, size, kind);
}

static libc_rule_check *const rule_checks[] = {
#define RULE(name, check) [LIBC_##name] = (check)
    RULE(READ, check_counted),
    RULE(WRITE, check_counted),
    RULE(RANGE, check_range),
    RULE(DESCRIPTORS, check_descriptors),
    RULE(PAGES, check_pages),
    RULE(GATHER, check_vector),
    RULE(SEND, check_messages),
    RULE(STRING, check_string_rule),
    RULE(STRING_FIND, check_find),
    RULE(SPAN, check_span),
    RULE(BREAK, check_span),
    RULE(TOKEN, check_span),
    RULE(SEARCH, check_search),
    RULE(SEARCH_CASE, check_search),
    RULE(INTEGER, check_number),
    RULE(REAL, check_number),
    RULE(DATE, check_date),
    RULE(FIND, check_find),
    RULE(COMPARE, check_compare),
    RULE(COMPARE_CASE, check_compare),
    RULE(NEXT_TOKEN, check_next_token),
    RULE(STRINGS, check_strings),
    RULE(COPY, check_copy),
    RULE(APPEND, check_append),
    RULE(FILL_UP, check_append),
    RULE(TRANSFORM, check_transform),
    RULE(FORMAT, check_format),
    RULE(PRINT, check_print),
    RULE(FRAMES, check_frames),
    RULE(OVERLAP, check_overlap),
    RULE(COPY_OVERLAP, check_overlap),
    RULE(CONTEXT, adopt_context),
    RULE(SIGNAL_STACK, adopt_signal_stack),
    RULE(UNMAP, forget_poison),
    RULE(STORE, check_store),
    RULE(INPUT, check_input),
    RULE(RECEIVE, check_receive),
    RULE(TEXT, check_text),
    RULE(BY_LENGTH, check_by_length),
    RULE(LINE, check_line),
    RULE(GROWING_LINE, check_growing_line),
    RULE(EXTRACT, check_extract),
    RULE(EXTRACT_LINE, check_extract),
    RULE(CONVERT, check_convert),
    RULE(CONVERT_ON, check_convert),
    RULE(RECODE, check_recode),
    RULE(SCATTER, check_vector),
    RULE(DELIVER, check_messages),
    RULE(SCAN, check_scan),
#undef RULE
};

/* A variadic call may lack the argument. */
static bool applies(const struct libc_call *call, const struct libc_effect *effect) {
  return !effect->when || (effect->pointer <= call->count &&
                           (unsigned)argument(call, effect->when).value == effect->equals);
}

void *__palloc_check_call(uintptr_t how, void *callee, const struct palloc_argument *arguments,
                          size_t count, ...) {
  size_t row = how / (PALLOC_HOW_MASK + 1);
  const struct libc_function *function = function_in_row(row);
  /* Objects from a later release may know more rows. */
  if (!function) {
    row = find_callee_row(callee);
    function = function_in_row(row);
    if (!function || count + 1 < strcspn(function->signature, "."))
      return callee;
  }
  if (!is_in_libc(callee) && !is_library_function(callee, row))
    return callee;

  va_list extra;
  va_start(extra, count);
  const void *fields = how & PALLOC_CALL_HAS_FIELDS ? arguments + count : NULL;
  struct libc_call call = {.function = function,
                           .callee = callee,
                           .arguments = arguments,
                           .fields = fields,
                           .count = count,
                           .extra = &extra,
                           .how = how,
                           .pc = (uintptr_t)__builtin_return_address(0)};
  const struct libc_effect *effect = function->effects;
  do {
    if (applies(&call, effect))
      rule_checks[effect->rule](&call, effect);
    effect++;
  } while (effect < function->effects + LIBC_MAX_EFFECTS && effect->rule != LIBC_END);
  va_end(extra);
  return call.detour ? take_detour(&call) : callee;
}
