/* What the compiler's unwinder can tell of the calling thread's frames. All of it is slow. */
#ifndef PALLOC_STACKS_UNWINDING_H
#define PALLOC_STACKS_UNWINDING_H

#include "os/basics.h"

/* The DWARF numbers of the registers that a call preserves, the frame pointer first. */
#if defined(__x86_64__)
#define SAVED_REGISTERS 6, 3, 12, 13, 14, 15
#elif defined(__aarch64__)
#define SAVED_REGISTERS 29, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28
#endif

/* How many of the runtime's own frames may lie before the program's. */
enum { MAX_OWN_FRAMES = 64, MAX_SAVED_REGISTERS = 11 };

struct stack_frame {
  uintptr_t pc;                             /* as a return address, or 0 beyond the outermost */
  uintptr_t sp, function;                   /* its stack pointer, and the start of its code */
  uintptr_t callee_sp, callee_function;     /* those of the frame before, or 0 */
  bool was_interrupted;                     /* by a signal, whose handler that one belongs to */
  uintptr_t registers[MAX_SAVED_REGISTERS]; /* only in a frame that was found */
};

/* Shows `is_wanted` at most `depth` frames, innermost first. False if it wants none, and
 * `found` is then the last. Only libgcc shows one beyond the outermost, or one without tables. */
bool find_frame(bool (*is_wanted)(const struct stack_frame *frame, void *context), void *context,
                size_t depth, struct stack_frame *found);

/* The innermost frame that waits to go on at `pc`. */
bool find_frame_at(uintptr_t pc, struct stack_frame *found);

/* The caller of the innermost frame that has any of the bytes from `first` to `last`. */
bool find_caller_over(uintptr_t first, uintptr_t last, struct stack_frame *found);

/* False if the frame's callee is known to be another function than the one that has this address.
 */
bool callee_may_run(const struct stack_frame *frame, uintptr_t pc);

/* The start of the function that this address returns to, or 0 if it has no unwind tables. */
uintptr_t function_around(uintptr_t pc);

/* In libgcc and in LLVM's libunwind, though not in every <unwind.h>. */
struct table_bases {
  void *text, *data, *function;
};
const void *find_unwind_entry(const void *pc, struct table_bases *) __asm__("_Unwind_Find_FDE");

/* The same from the loader's index of a module's tables, which takes no lock. False if that cannot
 * tell, as for a JIT's code. `*entry` is NULL if the module has none for this address. */
bool find_indexed_entry(uintptr_t pc, const void **entry, uintptr_t *function);

/* True in the child of a process that had threads. Another thread may have been in the unwinder,
 * whose locks a fork does not reset. Whatever can do without it then has to. */
bool unwinder_may_hang(void);

/* A static program may have no tables yet, or none any more, and the unwinder would then abort. */
bool has_unwind_tables(void);

#endif
