/* Checks a library call by its row of the tables, before the call is made. */
#include "checks/libc/calls.h"

#include "checks/libc/callees.h"
#include "checks/libc/choices.h"
#include "checks/libc/detour.h"
#include "checks/libc/tables.h"
#include "stacks/extent.h"

/* Unchecked code grows a container without saying so. */
static bool reaches_only_spare_capacity(uintptr_t start, size_t size) {
  struct object object = object_at(start);
  return object_holds(&object, start, size) &&
         poison_met(object.end_word, start, size) == POISON_BY_CONTAINER;
}

void require_room(const struct libc_call *call, const struct buffer *buffer, size_t characters,
                  unsigned kind) {
  if (characters <= buffer->room || is_excused(call, buffer, kind))
    return;
  size_t size = saturating_product(characters, buffer->width);
  if (call->is_of_unchecked_code && reaches_only_spare_capacity(buffer->pointer.value, size))
    return;
  struct site site = {call->pc, call->function->name};
  palloc_check_fully(buffer->pointer.root, buffer->pointer.value, size,
                     kind | (call->how & PALLOC_BRIEF), site);
  check_in_field(buffer->field, buffer->pointer.value, size, kind, site);
}

/* Unchecked code's variables have no bounds, but what is above us on our stack is there. */
static bool is_in_callers_frames(const struct buffer *array, size_t count) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0), start = array->pointer.value;
  uintptr_t top = start - here < 16 * MIB ? thread_stack_top_above(here) : 0;
  return start < top && saturating_product(count, array->width) <= top - start;
}

void *require_items(const struct libc_call *call, const struct buffer *array, size_t count,
                    unsigned kind) {
  require_room(call, array, count, kind);
  bool is_there = array->room != UNLIMITED
                      ? count <= array->room
                      : call->is_of_unchecked_code && is_in_callers_frames(array, count);
  return is_there ? (void *)array->pointer.value : NULL;
}

void *require_item(const struct libc_call *call, unsigned position, size_t size, unsigned kind) {
  struct buffer bytes = argument_items(call, position, 1);
  return require_items(call, &bytes, size, kind);
}

static libc_rule_check *const rule_checks[] = {
#define RULE(name, check) [LIBC_##name] = (check),
#include "checks/libc/rules.def"
#undef RULE
};

/* A variadic call may lack the argument. */
static bool applies(const struct libc_call *call, const struct libc_effect *effect) {
  return !effect->when || (effect->pointer <= call->count &&
                           (unsigned)argument(call, effect->when).value == effect->equals);
}

void check_effect(struct libc_call *call, const struct libc_effect *effect) {
  if (applies(call, effect))
    rule_checks[effect->rule](call, effect);
}

void *check_by_row(struct libc_call *call, size_t row) {
  const struct libc_function *function = function_in_row(row);
  if (!function || !is_library_function(call->callee, row))
    return call->callee;

  int saved_errno = errno;
  call->function = function;
  if (unlikely(checks_whole_strings))
    for (size_t i = 0; i < LIBC_MAX_EFFECTS; i++)
      if (applies(call, &function->effects[i]))
        check_whole_strings(call, &function->effects[i]);
  for (const struct libc_effect *effect = function->effects;
       effect < function->effects + LIBC_MAX_EFFECTS && effect->rule != LIBC_END; effect++)
    check_effect(call, effect);
  errno = saved_errno;
  return call->detour ? take_detour(call) : call->callee;
}

/* A filter for memcpy, memcmp and their like, which hash tables call through pointers. True if each
 * of the function's effects is on as many bytes as an argument says, and those are plainly good. */
static inline bool counted_bytes_fit(const struct libc_function *function, uintptr_t how,
                                     const struct palloc_argument *arguments, size_t count) {
  if (how & PALLOC_CALL_HAS_FIELDS || function->character_size != 1)
    return false;
  for (const struct libc_effect *effect = function->effects;
       effect < function->effects + LIBC_MAX_EFFECTS && effect->rule != LIBC_END; effect++) {
    if (effect->rule == LIBC_OVERLAP && !(how & PALLOC_CALL_OVERLAPS))
      continue;
    size_t buffer = effect->pointer - (size_t)1, length = effect->operands[0] - (size_t)1;
    if (effect->rule > LIBC_WRITE || effect->size || effect->operands[1] || effect->operands[2] ||
        buffer >= count || length >= count ||
        arguments[length].value > room_at(arguments[buffer].root, arguments[buffer].value))
      return false;
  }
  return true;
}

void *__palloc_check_call(uintptr_t how, void *callee, const struct palloc_argument *arguments,
                          size_t count, ...) {
  size_t row = how / (PALLOC_HOW_MASK + 1);
  /* Objects from a later release may know more rows. */
  if (!function_in_row(row)) {
    const struct libc_function *function = function_in_row(row = find_callee_row(callee));
    if (!function)
      return callee;
    callee = behind_interposer(callee);
    if (counted_bytes_fit(function, how, arguments, count) ||
        count + 1 < strcspn(function->signature, "."))
      return callee;
  }
  va_list extra;
  va_start(extra, count);
  const void *fields = how & PALLOC_CALL_HAS_FIELDS ? arguments + count : NULL;
  callee = check_by_row(&(struct libc_call){.callee = callee,
                                            .arguments = arguments,
                                            .fields = fields,
                                            .count = count,
                                            .extra = &extra,
                                            .how = how,
                                            .pc = CALLER},
                        row);
  va_end(extra);
  return callee;
}
