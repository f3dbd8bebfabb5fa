/* Error reports. They allocate nothing and trust nothing in the heap. */
#ifndef PALLOC_REPORT_REPORT_H
#define PALLOC_REPORT_REPORT_H

#include "heap/heap.h"

enum region { REGION_HEAP, REGION_STACK, REGION_GLOBAL };

/* For each region, the kind of report on an access outside an object there. */
extern const char *const overflow_kinds[];

/* The object that a report is about. */
struct report_object {
  enum region region;
  uintptr_t base;
  size_t size; /* may be HEAP_SIZE_UNKNOWN */
  bool freed;
  bool is_dynamic;    /* from alloca, or a variable-length array */
  bool follows_local; /* in the frame that AddressSanitizer would lay out */
  const char *name;   /* of a stack or global variable, or NULL */
  const char *place;  /* "function" for a stack variable, "file:line" for a global, or NULL */
};

struct report_access {
  uintptr_t address;
  size_t size;
  bool is_write;
  bool brief;           /* with no symbols: the harden and writes levels */
  const char *function; /* the libc function that would make the access, or NULL */
  uintptr_t pc;         /* the return address into the program, where the stack starts */
  const char *kind;     /* a constant string, or NULL for the kind that the object implies */
  const char *hint;     /* a line to print after the object's, or NULL */
};

/* Each of these ends the process, unless the options say to continue. Then it returns with errno
 * unchanged. */

/* A buffer overflow in the object's region, or heap-use-after-free if the object is freed. If
 * the access has a kind of its own, `object` may be NULL. */
void report_bad_access(const struct report_access *access, const struct report_object *object);

/* `pointer` left the function while outside its object, and strict_escapes is on. */
void report_escape(uintptr_t pointer, const struct report_object *object, uintptr_t pc);

/* `function` (free, realloc, ...) was given `pointer`, and the heap answered `status`. */
void report_bad_release(const char *function, uintptr_t pointer, enum heap_status status,
                        struct heap_object object, uintptr_t pc);

/* An error that is neither an access nor a release that the heap has refused. */
struct report_misuse {
  const char *kind; /* a constant string */
  uintptr_t address, pc;
  const char *action;                 /* the report's second line: what the program did */
  const char *hint;                   /* a line to print after the object's, or NULL */
  const struct report_object *object; /* the one at `address`, or NULL */
};

void report_misuse_of(const struct report_misuse *misuse);

/* The same with no hint and no object. */
COLD void report_bad_call(const char *kind, const char *action, uintptr_t address, uintptr_t pc);

/* An error whose report has a form of its own. In a session, `print` writes all of it, from the
 * first line to the summary. A program that continues reports each `site` of a kind once, and
 * keeps its own exit status, as it would with AddressSanitizer. */
struct report_form {
  const char *kind; /* a constant string */
  uintptr_t address, pc, site;
  void (*print)(const void *context);
  const void *context;
};

void report_in_own_form(const struct report_form *form);

/* For `print`: as report_describe. */
void report_print_position(uintptr_t address, const struct report_object *object);

/* Prints where `address` lies in `object`, and the object's history. This is no error. */
void report_describe(uintptr_t address, const struct report_object *object);

/* Called as each checked module starts. Gives a fatal signal a stack, unless the program has a
 * handler of its own. */
void report_watch_signals(void);

/* That of the latest error, whether or not it was printed. Relaxed atomic, which anyone may clear.
 */
extern INTERNAL uintptr_t report_latest_address;

#endif
