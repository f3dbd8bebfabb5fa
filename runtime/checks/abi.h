/* The calls that checked code makes, and the data it passes. The pass includes this file.
 *
 * All of it belongs to version 1, or to 2 if it concerns the room table: add to it, but change
 * nothing. */
#ifndef PALLOC_CHECKS_ABI_H
#define PALLOC_CHECKS_ABI_H

#include "objects/abi.h"
#include "room/abi.h"

/* The low bits of a check's `how` word. The rest is zero, or the address of a palloc_variable if
 * the root is the base of that variable. */
#define PALLOC_READ 0
#define PALLOC_WRITE 1
#define PALLOC_ESCAPE 2 /* the address is stored, passed or returned */
#define PALLOC_PROBE 3  /* only asks whether an access would pass */
#define PALLOC_KIND_MASK 3
#define PALLOC_BRIEF 4 /* built at the harden or writes level */
#define PALLOC_HOW_MASK 7
/* Also in `how`: this read is of some number of elements, and not of one word or vector. */
#define PALLOC_COUNTED_BIT 62
#define PALLOC_COUNTED (UINT64_C(1) << PALLOC_COUNTED_BIT)

/* An escape has no size. These values of that operand say more about it than 0 does. */
#define PALLOC_ESCAPE_OF_NEXT 1 /* the pointer is address + 1, so a filter fails it at the base */
#define PALLOC_ESCAPE_BINDS 2   /* the pointer is a C++ reference, and must be in bounds */

/* On x86-64, checked code calls these stubs, with no red zone and with any alignment of its stack.
 * They change no register but the flags and those named.
 *
 *   __palloc_field_stub    r11 the root; may change it to 0, and passes a root of 0 at once
 *   __palloc_index_stub    r11 the root, r10 the address
 *   __palloc_quick_stub    rax the root, r10 the address; changes rax, rdx and r11
 *   __palloc_refill_stub   r11 two words of which the first has the root, r10 the address; leaves
 *                          a base and the address past an end word in them, and r11 0 only if a
 *                          probe fails
 *   __palloc_range_stub    r11, r10, rax and rdx the operands of __palloc_check; returns as it does
 *   __palloc_lookup_stub   rax the root; returns rdx the base, rax the address past the end word
 *   __palloc_short_lookup  the same, quicker for a slot; changes r11
 *
 * After a call of the first four stands `test $operand, %eax`, which they read. The operand has
 * the access's size and the low bits of `how`. For a field it also has the signed offset of the
 * access's end, and a byte: the highest entry of the root that is too low for this field or for one
 * that is checked next. The stub changes the root to 0 only if all of them pass. For an index that
 * byte is 1 if the root's entry has failed a filter. */
#define PALLOC_SITE_OPCODE 0xa9
#define PALLOC_SITE_TOO_LOW_SHIFT 0
#define PALLOC_SITE_SIZE_SHIFT 8
#define PALLOC_SITE_HOW_SHIFT 16
#define PALLOC_SITE_END_SHIFT 19

/* __palloc_check_at and the stubs of version 1 take a packed operand: `how` in its low bits, then
 * the size, and in its high half a signed offset. */
#define PALLOC_PACKED_SIZE_SHIFT 3
#define PALLOC_PACKED_OFFSET_SHIFT 16

/* One byte per hash of a function's address: not zero if a function of libc/table.def may be
 * there. */
#define PALLOC_CALLEE_FILTER_SHIFT 4
#define PALLOC_CALLEE_FILTER_SIZE 8192

/* A slot's entry in __palloc_slot_guests is its index modulo this. */
#define PALLOC_SLOT_VIEW_COUNT 16384

/* The row of __palloc_check_call that says: find the row from the callee's address. */
#define PALLOC_ROW_BY_ADDRESS 0xffff

/* In the `how` of __palloc_check_call: what the call writes must not overlap what it reads. */
#define PALLOC_CALL_OVERLAPS 2

/* In the `how` of __palloc_check_call: as many palloc_field_arguments follow the arguments. */
#define PALLOC_CALL_HAS_FIELDS 1

/* Follows a pointer to a library function in checked code's data, if every call through it has been
 * checked. The interposer leaves such a pointer as the loader would. */
#define PALLOC_CHECKED_CALL_MARK 0x31636f6c6c61507eull

/* The size of a field that has a start but no end. */
#define PALLOC_ENDLESS_FIELD (1ull << 62)

/* The levels that turn on more than their own checks. */
#define PALLOC_LEVEL_FULL 1
#define PALLOC_LEVEL_STRICT 2

#ifndef __ASSEMBLER__
#include <stdbool.h>
#include <stddef.h>

/* An access passes if it starts at or above `base` and ends at or below `*end`, as signed. */
struct palloc_bounds {
  uintptr_t base;
  const uint64_t *end;
};

/* A root outside a slot that may reach the slot's object, as a 1-based array's does. The runtime
 * writes entries with relaxed atomics. A torn one can only let an access into a live object pass.
 */
struct palloc_slot_view {
  uintptr_t root;
  uintptr_t slot_end;
};

/* What is known of the row pointers in [first, end) of a table: the offsets in [low, high) are
 * valid from each. The compiler sets `end` to 0 whenever they or their objects may have changed. */
struct palloc_rows {
  uintptr_t end, first;
  intptr_t low, high;
};

/* An argument of a libc call. The root of an argument that needs no check is 0. */
struct palloc_argument {
  uintptr_t value;
  uintptr_t root;
};

/* Describes an array field, or the rows of an array. The field's name and then its struct's follow
 * it, each terminated. */
struct palloc_field {
  uint64_t size;   /* of an element, if the length varies */
  uint64_t offset; /* in its struct */
  uint64_t is_row;
};

/* Where an argument of a libc call points in its field. */
struct palloc_field_argument {
  intptr_t offset;
  const struct palloc_field *field; /* NULL if it has none */
};

/* A global that other modules can see. Each that defines one also defines a word named after it, so
 * the loader binds those as it binds the globals. The word leads to the definition in force. */
struct palloc_definition {
  const struct palloc_definition **indicator;
  uint64_t size;
  const char *text; /* the name and then the place, each terminated */
};

#ifndef __cplusplus
#pragma GCC visibility push(default)

/* Every checked module calls these as it is loaded and unloaded. The first one's name is what the
 * linker prints if the runtime is missing. */
void __palloc_checked_code_needs_libpalloc2_v1(const struct palloc_global *globals, size_t count);
void __palloc_unregister_globals(const struct palloc_global *globals, size_t count);

/* A module of version 2 calls the first of these next. `view` is NULL if its code does
 * not use the room table; otherwise it calls the second as it is unloaded. */
void __palloc_checked_code_needs_libpalloc2_v2(struct palloc_room_view *view);
void __palloc_remove_room_view(struct palloc_room_view *view);

/* All but the first release's modules also call these. `users` is NULL if the module has no notes,
 * and otherwise a counter that all modules of one executable or library share. */
void __palloc_start_variables(size_t *users, uintptr_t flags);
void __palloc_stop_variables(size_t *users);

/* A module of a level above harden calls this next. */
void __palloc_announce_level(uintptr_t level);

struct palloc_bounds __palloc_lookup(uintptr_t root);

/* Decides on one access. Returns bounds for later accesses from this root; for a probe that does
 * not pass, their `end` is NULL. */
struct palloc_bounds __palloc_check(uintptr_t root, uintptr_t address, size_t size, uintptr_t how);

/* The same for an access that does not start below the root. The packed operand's offset is that of
 * the access's end. */
void __palloc_check_at(uintptr_t root, uintptr_t packed);

/* Probes an access at the same offset from each of `count` row pointers, which lie `stride` bytes
 * apart. It may also fail for a row that an earlier call has put in `known`. */
bool __palloc_column_fails(struct palloc_rows *known, uintptr_t first, size_t count, size_t stride,
                           intptr_t offset, size_t size);

/* The root of p + (q - r), given the roots of the three: q's if p and r are of one object. */
uintptr_t __palloc_rebased_root(uintptr_t p, uintptr_t q, uintptr_t r);

/* Checks a call before it is made, and returns the function to call. `how` is the row of
 * libc/table.def, shifted past the low bits. A variadic call's extra arguments come again. */
void *__palloc_check_call(uintptr_t how, void *callee, const struct palloc_argument *arguments,
                          size_t count, ...);

/* The same for functions with the effects of strlen or strnlen, strchr, memchr, strspn or strstr,
 * strcmp or strncmp, strcpy, and strncpy. Where the function has no limit, that is SIZE_MAX, or the
 * size of a constant that it compares with. */
#define PALLOC_CALL uintptr_t how, void *callee, uintptr_t first, uintptr_t root, uintptr_t second
void __palloc_check_string(PALLOC_CALL, size_t limit);
void __palloc_check_string_find(PALLOC_CALL);
void __palloc_check_memory_find(PALLOC_CALL, size_t limit);
void __palloc_check_strings(PALLOC_CALL, uintptr_t second_root);
void __palloc_check_compare(PALLOC_CALL, uintptr_t second_root, size_t limit);
void __palloc_check_copy(PALLOC_CALL, uintptr_t second_root);
void __palloc_check_padded_copy(PALLOC_CALL, uintptr_t second_root, size_t limit);

/* A module's constructor names each function of the tables, other than those of libc/table.def,
 * whose address it takes, and each that it defines for itself. */
void __palloc_announce_callee(size_t row, const void *address);
void __palloc_announce_own_function(size_t row);

/* Reports a copy between ranges that overlap, by the function of this row. */
void __palloc_check_overlap(uintptr_t to, uintptr_t from, size_t size, size_t row, uintptr_t pc);

/* Decides on an access that starts `offset` bytes into a field and seems not to fit there. */
void __palloc_check_field(uintptr_t address, size_t size, intptr_t offset, size_t field_size,
                          const struct palloc_field *field, uintptr_t how, uintptr_t pc);

/* An assertion of the C++ library has failed. `condition` may be empty. */
_Noreturn void __palloc_assertion_failed(const char *function, const char *condition,
                                         uintptr_t is_of_size);

/* The next three groups belong to version 2, and serve code built with -fsanitize=address. */

/* A module calls these as it is loaded and unloaded. */
void __palloc_register_definitions(const struct palloc_definition *definitions, size_t count);
void __palloc_unregister_definitions(const struct palloc_definition *definitions, size_t count);

/* So it does the first two of these, with its globals that have a dynamic initialiser. The next two
 * go around each of its constructors. While the flag is set, an access that names a global which
 * may be of that kind calls the last. */
void __palloc_register_initialised(const uintptr_t *globals, size_t count);
void __palloc_unregister_initialised(const uintptr_t *globals, size_t count);
void __palloc_begin_initialiser(const uintptr_t *globals);
void __palloc_end_initialiser(const uintptr_t *globals);
extern bool __palloc_initialiser_runs;
void __palloc_check_initialised(uintptr_t address, size_t size, uintptr_t how, uintptr_t pc);

/* Two pointers are about to be ordered or subtracted. */
void __palloc_check_pair(uintptr_t first, uintptr_t second);

/* 1 until the first escape has its permit, and then 0. A filter adds it to the address of a
 * PALLOC_ESCAPE_OF_NEXT, and so passes a pointer to the base while no root can be a shifted view.
 */
extern uintptr_t __palloc_base_slack;

extern unsigned char __palloc_callee_filter[PALLOC_CALLEE_FILTER_SIZE];
extern struct palloc_slot_view __palloc_slot_guests[PALLOC_SLOT_VIEW_COUNT];

#pragma GCC visibility pop
#endif
#endif

#endif
