/* Checks a call to libc by its row of the table, before the call is made. */
#include "checks/libc/calls.h"

#include "checks/libc/callees.h"
#include "checks/slow_path/object.h"
#include "os/thread.h"
#include "palloc2/bounds.h"

#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/uio.h>
#include <ucontext.h>

static const struct libc_function functions[] = {
#define LIBC LIBC_ROW
#include "checks/libc/table.def"
#undef LIBC
};

void require_room(const struct libc_call *call, const struct buffer *buffer, size_t characters,
                  unsigned kind) {
  if (characters > buffer->room)
    palloc_check_fully(buffer->pointer.root, buffer->pointer.value,
                       saturating_product(characters, buffer->width), kind | call->level_bits,
                       (struct site){call->pc, call->function->name});
}

static OS_THREAD_LOCAL uintptr_t pending_result;

static uintptr_t return_pending_result(void) { return pending_result; }

void replace_call(struct libc_call *call, uintptr_t result) {
  pending_result = result;
  call->callee = (void *)return_pending_result;
}

static void check_counted(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer buffer = argument_buffer(call, effect->pointer);
  size_t characters = saturating_product(count_argument(call, effect->operands[0], 0),
                                         count_argument(call, effect->operands[1], 1));
  require_room(call, &buffer, characters, effect->rule == LIBC_WRITE ? PALLOC_WRITE : PALLOC_READ);
}

static void check_gather(struct libc_call *call, const struct libc_effect *effect) {
  struct buffer array = argument_buffer(call, effect->pointer);
  size_t count = count_argument(call, effect->operands[0], 0);
  if (count > IOV_MAX)
    return;
  require_room(call, &array, count * sizeof(struct iovec), PALLOC_READ);
  /* Given a bad array, the kernel returns an error where we would fault. */
  if (array.room == UNLIMITED)
    return;
  const struct iovec *parts = (const struct iovec *)array.pointer.value;
  for (size_t i = 0; i < least(count, array.room / sizeof *parts); i++) {
    uintptr_t start = (uintptr_t)parts[i].iov_base;
    struct buffer part = buffer_at((struct palloc_argument){start, start}, 1);
    require_room(call, &part, parts[i].iov_len, PALLOC_READ);
  }
}

/* Inline lookups give a variable on a stack in the heap the bounds of that whole stack. Diverting
 * the heap object sends them to the slow path, which finds the variable. */
static void adopt_stack(struct libc_call *call, const struct libc_effect *effect) {
  uintptr_t pointer = argument(call, effect->pointer).value;
  if (!pointer)
    return;
  const stack_t *stack = effect->rule == LIBC_CONTEXT ? &((const ucontext_t *)pointer)->uc_stack
                                                      : (const stack_t *)pointer;
  if (effect->rule == LIBC_SIGNAL_STACK && stack->ss_flags & SS_DISABLE)
    return;
  struct object object = object_at((uintptr_t)stack->ss_sp);
  if (object.kind == OBJECT_LIVE)
    palloc2_divert(object.base);
}

static libc_rule_check *const rule_checks[] = {
    [LIBC_READ] = check_counted,         [LIBC_WRITE] = check_counted,
    [LIBC_INPUT] = check_input,          [LIBC_INPUT_LINE] = check_input_line,
    [LIBC_STRING] = check_string_rule,   [LIBC_FIND] = check_find,
    [LIBC_STRING_FIND] = check_find,     [LIBC_COMPARE] = check_compare,
    [LIBC_COMPARE_CASE] = check_compare, [LIBC_SPAN] = check_span,
    [LIBC_BREAK] = check_span,           [LIBC_SEARCH] = check_search,
    [LIBC_SEARCH_CASE] = check_search,   [LIBC_INTEGER] = check_number,
    [LIBC_REAL] = check_number,          [LIBC_COPY] = check_copy,
    [LIBC_APPEND] = check_append,        [LIBC_FORMAT] = check_format,
    [LIBC_PRINT] = check_print,          [LIBC_SCAN] = check_scan,
    [LIBC_GATHER] = check_gather,        [LIBC_CONTEXT] = adopt_stack,
    [LIBC_SIGNAL_STACK] = adopt_stack,
};

/* NULL if the callee is none of ours, or is called with too few arguments to check. */
static const struct libc_function *find_function(const void *callee, size_t count) {
  int row = find_callee_row(callee);
  if (row < 0 || count + 1 < strcspn(functions[row].signature, "."))
    return NULL;
  return &functions[row];
}

void *__palloc_check_call(uintptr_t how, void *callee, const struct palloc_argument *arguments,
                          size_t count, ...) {
  size_t row = how / (PALLOC_HOW_MASK + 1);
  /* Objects from a later release may know more rows. */
  const struct libc_function *function =
      row < sizeof functions / sizeof *functions ? &functions[row] : find_function(callee, count);
  if (!function)
    return callee;

  va_list extra;
  va_start(extra, count);
  struct libc_call call = {.function = function,
                           .callee = callee,
                           .arguments = arguments,
                           .count = count,
                           .extra = &extra,
                           .level_bits = how & PALLOC_BRIEF,
                           .pc = (uintptr_t)__builtin_return_address(0)};
  for (size_t i = 0; i < LIBC_MAX_EFFECTS && function->effects[i].rule != LIBC_END; i++)
    rule_checks[function->effects[i].rule](&call, &function->effects[i]);
  va_end(extra);
  return call.callee;
}
