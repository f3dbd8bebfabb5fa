/* How checked code begins and ends its variables. The pass includes this file.
 *
 * All of it belongs to version 1, unless it says otherwise: add to it, but change nothing. */
#ifndef PALLOC_OBJECTS_ABI_H
#define PALLOC_OBJECTS_ABI_H

#include "palloc_abi.h"

/* A registered variable starts on a granule and has a spare granule before it. It owns the
 * granule that holds its one-past pointer. */
#define PALLOC_GRANULE 16

/* In the top byte of an end word, this puts the end above every address. */
#define PALLOC_GONE_BYTE 0x7f

/* These put the end below every address, and say why the variable is dead. A top byte of 0 revives
 * one that is out of scope. After the other two, its end word and memory are no longer its own. */
#define PALLOC_OUT_OF_SCOPE_BYTE 0x81
#define PALLOC_LEFT_SCOPE_BYTE 0x82
#define PALLOC_RETURNED_BYTE 0x83

/* As a scope starts or ends, the same byte is stored this far before the variable's stack place. */
#define PALLOC_SCOPE_BYTE_DISTANCE 9

/* An ELF note of this name and type holds one palloc_global, with offsets from the note's start. */
#define PALLOC_NOTE_NAME "Palloc"
#define PALLOC_NOTE_GLOBAL 1

/* A flag of __palloc_start_variables: detect_stack_use_after_return=auto means 1. */
#define PALLOC_WANTS_FAKE_STACK 1

/* On x86-64, a leaf function steps over its red zone before it calls a register-saving stub. */
#define PALLOC_RED_ZONE 128

#ifndef __ASSEMBLER__
#include <stddef.h>

/* Describes a stack or global variable. The name and then the place follow it, each terminated. */
#define PALLOC_SIZE_VARIES UINT64_MAX /* from alloca, or a variable-length array */
#define PALLOC_VARIABLE_IS_GLOBAL 1
#define PALLOC_VARIABLE_FOLLOWS 2 /* AddressSanitizer would put another local below it */
struct palloc_variable {
  uint64_t size; /* 0 or PALLOC_SIZE_VARIES if the size comes with the registration */
  uint64_t flags;
};

/* `base` and `variable` are offsets from the start of the module's array of these. */
struct palloc_global {
  int64_t base;
  uint64_t size;
  int64_t variable;
};

/* A stack variable that has been entered, and the address that the program is to use for it. */
struct palloc_entry {
  uint64_t *end_word;
  uintptr_t base;
};

#ifndef __cplusplus
#pragma GCC visibility push(default)

/* Begins a stack variable. `frame` is the stack pointer of the call to the variable's function. The
 * second may give the variable a place on the fake stack. */
struct palloc_entry __palloc_enter_local(uintptr_t base, size_t size,
                                         const struct palloc_variable *variable, uintptr_t frame);
struct palloc_entry __palloc_enter_movable(uintptr_t base, size_t size,
                                           const struct palloc_variable *variable, uintptr_t frame);

/* As the second, for a variable that the program has begun to use: its contents move with it. */
struct palloc_entry __palloc_enter_in_use(uintptr_t base, size_t size,
                                          const struct palloc_variable *variable, uintptr_t frame);

/* Version 2. Those three clear what the room table has for the variable. So do these, unless
 * `will_paint` is not zero. The caller then writes all entries from PALLOC_BLANK_BEFORE bytes
 * before the variable to the end of its padding. It does so again to revive it, and clears them
 * before it dies. */
#define PALLOC_ENTER                                                                               \
  uintptr_t base, size_t size, const struct palloc_variable *variable, uintptr_t frame,            \
      uintptr_t will_paint
struct palloc_entry __palloc_enter_local_v2(PALLOC_ENTER);
struct palloc_entry __palloc_enter_movable_v2(PALLOC_ENTER);
struct palloc_entry __palloc_enter_in_use_v2(PALLOC_ENTER);

/* For variables that are too large to do it inline. The second ignores the top byte of `base`. */
void __palloc_paint_variable(uintptr_t base, size_t size);
void __palloc_clear_variable(uintptr_t base, size_t size);

/* Ends the live variables between two stack pointers. */
void __palloc_end_stack(uintptr_t low, uintptr_t high, uintptr_t top_byte);

#pragma GCC visibility pop
#endif
#endif

#endif
