/* The functions that are interposed, and what stands in front of each. */
#ifndef PALLOC_CHECKS_INTERPOSER_FUNCTIONS_H
#define PALLOC_CHECKS_INTERPOSER_FUNCTIONS_H

#define STUB_COUNT 1536
#define STUB_SIZE 16

#ifdef __x86_64__
#define INTEGER_REGISTERS 6
#else
#define INTEGER_REGISTERS 8
#endif

#ifndef __ASSEMBLER__
#include "checks/libc/calls.h"
#include "os/loaded.h"

/* All the variables here are written before any call is sent our way, but for `bounded_span`. */

/* Stub i of stubs.S serves function i, unless that has a filter. */
struct interposed {
  uintptr_t theirs, ours;
  const struct libc_function *function;
  uint16_t row;
  uint8_t parameters; /* the fixed ones */
  bool is_variadic;
  bool is_in_registers; /* each parameter is in the integer register of its position */
};
extern INTERNAL struct interposed interposed[STUB_COUNT];
extern INTERNAL const char interposer_stubs[];

/* A function that is called often enough to have code of its own. It has at most four arguments,
 * and takes and returns nothing in a vector register. */
enum { FILTER_ARGUMENTS = 4 };
typedef uintptr_t filtered_function(uintptr_t, uintptr_t, uintptr_t, uintptr_t);
struct filter {
  filtered_function *theirs;
  const struct interposed *interposed;
};

/* Sets up the function's filter and returns its address. 0 if there is none, or it is taken. */
uintptr_t take_filter(const struct interposed *function);

/* The function that has this filter, or NULL. */
const struct interposed *behind_filter(uintptr_t address);

/* Whether the call is plainly good. If not, only its row can tell. */
bool passes_filter(const struct libc_function *function, const uintptr_t *values, va_list *extra);

/* An address has no bounds if it is more than this above HEAP_START, counting round through 0.
 * Relaxed atomic: checked code raises it for good. */
extern INTERNAL uintptr_t bounded_span;

extern INTERNAL bool interposer_checks_overlaps;

/* In an executable, the runtime's own calls share their bindings with the program's. */
extern INTERNAL uintptr_t own_code_start, own_code_size;
static inline bool is_own_call(uintptr_t pc) { return pc - own_code_start < own_code_size; }

/* Checks a call by its row, and returns what to call. `extra` has any variadic arguments. */
void *check_unchecked_call(const struct interposed *function, const uintptr_t *values, size_t count,
                           va_list *extra, uintptr_t pc);

/* Puts us in front of the libraries' functions. False if the kernel forbids a change. */
bool interposer_step_in(void);

/* Lets the checked code of a module that was loaded since then go past us. */
void interposer_let_pass(const struct loaded *module);
#endif

#endif
