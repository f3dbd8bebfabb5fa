/* Turns a call that has arrived at a stub into one that its row can check. */
#include "checks/interposer/functions.h"

enum { MOST_ARGUMENTS = 12, VECTOR_REGISTERS = 8, VECTOR_SIZE = 16 };

/* As stubs.S lays them out. */
struct registers {
  uintptr_t integers[INTEGER_REGISTERS];
  char vectors[VECTOR_REGISTERS][VECTOR_SIZE];
};

uintptr_t bounded_span = HEAP_END - HEAP_START, own_code_start, own_code_size;
bool interposer_checks_overlaps;

/* Code that was compiled without knowing of us checks its call, and then comes here. If the program
 * goes on after a report, it must not get a second one. */
static bool was_just_reported(const struct palloc_argument *arguments, size_t count) {
  uintptr_t address = load_relaxed(report_latest_address);
  for (size_t i = 0; address && i < count; i++)
    if (arguments[i].root == address)
      return true;
  return false;
}

void *check_unchecked_call(const struct interposed *function, const uintptr_t *values, size_t count,
                           va_list *extra, uintptr_t pc) {
  struct palloc_argument arguments[MOST_ARGUMENTS];
  const char *type = function->function->signature + 1;
  for (size_t i = 0; i < count; i++, type += *type != '.') {
    uintptr_t value = *type == 'i' ? (uintptr_t)(int)values[i] : values[i];
    arguments[i] = (struct palloc_argument){*type == 'c' ? (uint8_t)value : value,
                                            *type == 'p' || *type == '.' ? value : 0};
  }
  void *callee = (void *)function->theirs;
  if (!was_just_reported(arguments, count))
    callee = check_by_row(
        &(struct libc_call){.callee = callee,
                            .arguments = arguments,
                            .count = count,
                            .extra = extra,
                            .how = interposer_checks_overlaps ? PALLOC_CALL_OVERLAPS : 0,
                            .pc = pc,
                            .is_of_unchecked_code = true},
        function->row);
  if (load_relaxed(report_latest_address))
    store_relaxed(report_latest_address, 0);
  return callee;
}

/* What va_start would give a function that has taken `taken` integers, and nothing else. */
static void start_list(va_list *list, struct registers *saved, uintptr_t *stack, size_t taken) {
  size_t in_registers = smaller(taken, INTEGER_REGISTERS);
  stack += taken - in_registers;
#ifdef __x86_64__
  struct {
    unsigned integer_offset, vector_offset;
    void *stack, *registers;
  } state = {in_registers * sizeof(uintptr_t), sizeof saved->integers, stack, saved};
#else
  struct {
    void *stack, *integer_top, *vector_top;
    int integer_offset, vector_offset;
  } state = {stack, saved->vectors, saved + 1,
             -(int)((INTEGER_REGISTERS - in_registers) * sizeof(uintptr_t)),
             -(int)sizeof saved->vectors};
#endif
  _Static_assert(sizeof state == sizeof *list, "this is not the target's va_list");
  memcpy(list, &state, sizeof state);
}

/* Finds each parameter's value, and returns how many are integers or pointers. */
static size_t gather(const struct interposed *function, const struct registers *saved,
                     const uintptr_t *stack, uintptr_t *values) {
  size_t taken = 0;
  for (size_t i = 0; i < function->parameters; i++) {
    bool is_integer = function->function->signature[i + 1] != 'f';
    values[i] = !is_integer                 ? 0
                : taken < INTEGER_REGISTERS ? saved->integers[taken]
                                            : stack[taken - INTEGER_REGISTERS];
    taken += is_integer;
  }
  return taken;
}

/* For stubs.S. Returns what to jump to. */
INTERNAL void *interposer_receive(size_t number, struct registers *saved, uintptr_t *stack,
                                  uintptr_t pc);
void *interposer_receive(size_t number, struct registers *saved, uintptr_t *stack, uintptr_t pc) {
  const struct interposed *function = &interposed[number];
  if (is_own_call(pc))
    return (void *)function->theirs;

  uintptr_t gathered[MOST_ARGUMENTS], *values = saved->integers;
  size_t count = function->parameters, taken = count;
  if (unlikely(!function->is_in_registers)) {
    values = gathered;
    taken = gather(function, saved, stack, gathered);
  }
  va_list extra;
  if (function->is_variadic) {
    start_list(&extra, saved, stack, taken);
    /* The rows of ioctl and its like name arguments that not every call has. */
    count = larger(count, function->is_in_registers ? INTEGER_REGISTERS : 0);
  }
  if (passes_filter(function->function, values, &extra))
    return (void *)function->theirs;
  return check_unchecked_call(function, values, count, &extra, pc);
}
