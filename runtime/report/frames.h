/* Prints stacks and the SUMMARY line. For use in a session. */
#ifndef PALLOC_REPORT_FRAMES_H
#define PALLOC_REPORT_FRAMES_H

#include "report/history.h"
#include "report/module.h"

/* What is unknown is NULL or 0. The strings are valid until the next call here. */
struct frame {
  uintptr_t address;
  struct module_place place;
  const char *function;
  const char *file;
  unsigned line, column;
};

/* Visits the functions at an instruction, inlined ones first. False if a visit returned false. */
typedef bool (*frame_visitor)(const struct frame *frame, void *context);
bool frames_visit(uintptr_t address, frame_visitor visit, void *context);

/* The variable's name is in `function`. */
struct frame frames_describe_global(uintptr_t address);

/* Applies the option strip_path_prefix. */
const char *frames_shorten(const char *path);

void frames_print_recorded(const struct history_stack *stack);
void frames_print_innermost(const struct history_stack *stack, size_t count);

/* False where the unwinder may hang, in a report for production. That makes do with the quick
 * capture, which takes no lock but stops at a signal's frame. */
bool frames_may_use_unwinder(void);

/* Prints the calling thread's stack from the frame that `pc` returns into, and an empty line. A
 * `callee` other than NULL, which that frame is about to call, gets a frame before it. */
void frames_print_call(const char *callee, uintptr_t pc);

static inline void frames_print_current(uintptr_t pc) { frames_print_call(NULL, pc); }

/* Prints "TITLE by thread N here:" and the stack, if the event was recorded. */
void frames_print_event(const char *title, struct history_event event);

/* Names the first frame of the program's own in the stack that frames_print_current printed last.
 */
void frames_print_summary(const char *kind);

/* "(MODULE+0xOFFSET)", with no help from another process. Valid until the next call. */
const char *frames_describe_place(struct module_place place);

/* A hash of the source position of `pc`, equal for the copies that unrolling makes; else 0. */
uintptr_t frames_source_hash(uintptr_t pc);

#endif
