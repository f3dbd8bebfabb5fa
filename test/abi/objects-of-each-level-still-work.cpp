// Inputs/levels-*.s stand for the objects that users keep, from the release that first had all of
// these forms. This file is unchecked, so they alone tell the runtime what to turn on.
// REQUIRES: pass, native, x86_64
// RUN: run() { %python %S/../checks/Inputs/run_cases.py %t --build="$2" -- \
// RUN:   %clangxx %s %S/Inputs/levels-$1-x86_64.s %link_palloc2; }; \
// RUN: run harden -DCALLS && run full -DLIFETIMES && run full-O0 -DLIFETIMES && \
// RUN: run strict -DFIELDS && run version2-full '-DLIFETIMES -DVERSION_2' && \
// RUN: run version2-full-O0 '-DLIFETIMES -DVERSION_2'
//
// RUN: %clangxx -c %s -o %t.o
// RUN: %clang -c %S/Inputs/levels-address-x86_64.s -o %t.frozen.o
// RUN: %palloc_cxx -fsanitize=address %t.o %t.frozen.o -o %t
// RUN: for place in heap global stack; do %t ${place}_inside && \
// RUN:   %ends 1 ASAN_OPTIONS=symbolize=0 %t ${place}_outside | \
// RUN:   grep "SUMMARY: AddressSanitizer: $place-buffer-overflow" || exit; done
// RUN: %ends 1 %t use_after_delete | grep 'previously allocated by'
// LINT-FLAGS: -DCALLS -DLIFETIMES -DFIELDS -DVERSION_2
#include "../checks/Inputs/cases.h"

using Use = void (*)(char *, long);

extern "C" {
extern char table[];
void store(char *p, long i);
void in_frame(long i, Use use);
char *make_array(long size);
void delete_array(char *p);
void copy(char *to, const char *from);
void rebase(char *to, char *from, char *within);
void column(short **rows, long count, long width);
Use address_of_bzero();
char *shuffle(char *p);
int after_scope(Use use, void (*later)());
void in_sized_frame(long size, long i, Use use);
void copy_bytes(char *to, const char *from, long size);
void release(char *p);
void last_byte(char *p);
void store_by_view(char *p, long i);
void either_byte(char *p, bool second);
void store_rarely(char *p, long i);
void store_up_to(char *p, long last);
void in_large_frame(long i, Use use);
char in_filled_frame(long i, Use use);
char on_error_path(long i, Use use);
long read_text(const char *text, int how);
void copy_padded(char *to, const char *from, long size);
void store_in_field(void *record, long i);
void copy_to_field(void *record, const char *from);
void store_in_array(void *array, long i);
}

// Each statement touches the byte at `i` of a 24-byte object.
#define BOTH(id, kind, statement)                                                                  \
  CLEAN(id##_inside) {                                                                             \
    long i = 23;                                                                                   \
    statement;                                                                                     \
  }                                                                                                \
  REPORTS(id##_outside, kind) {                                                                    \
    long i = 24;                                                                                   \
    statement;                                                                                     \
  }

static char *kept;
static char *object(long size) { return kept = bytes(size); }

static const char *text_of(long length) { return (char *)memset(bytes(length + 1), 'x', length); }

BOTH(heap, HEAP, store(object(24), i))
BOTH(global, GLOBAL ".*'table'", store(table, i))
BOTH(stack, STACK ".*'local'", in_frame(i, store))
BOTH(array, HEAP, store(kept = make_array(24), i))
BOTH(libc, HEAP, copy(object(24), text_of(i)))

CLEAN(matching_delete) { delete_array(make_array(24)); }
REPORTS(use_after_delete, FREED) {
  delete_array(kept = make_array(24));
  store(kept, 0);
}

#ifdef CALLS
static void walk_columns(long i) {
  short *rows[] = {(short *)bytes(32), (short *)bytes(24), (short *)bytes(32)};
  column(rows, 3, i / 2 + 1);
}

static void rebase_from(char *from, long i) { rebase(object(24), from, from + i); }

BOTH(columns, HEAP, walk_columns(i))
BOTH(rebased, HEAP, rebase_from(bytes(32), i))

BOTH(announced_callee, STACK, in_frame(i + 1, address_of_bzero()))
CLEAN(own_function) { shuffle(unterminated("abc")); }
#endif

#ifdef LIFETIMES
static void keep(char *p, long) { kept = p; }
static void use_kept() { store(kept, 0); }

BOTH(sized_stack, STACK, in_sized_frame(24, i, store))
BOTH(fixed_offset, HEAP, last_byte(object(47 - i)))
BOTH(view, HEAP, store_by_view(object(24), i))

CLEAN(in_scope) {
  after_scope(store, [] {});
}
REPORTS(out_of_scope, "stack-use-after-scope") { after_scope(keep, use_kept); }

REPORTS(after_return, "stack-use-after-return") {
  restart_with("detect_stack_use_after_return=1");
  in_frame(0, keep);
  use_kept();
}

CLEAN(neighbouring_copy) {
  char *p = object(24);
  copy_bytes(p, p + 12, 12);
}
REPORTS(overlapping_copy, "memcpy-param-overlap") {
  char *p = object(24);
  copy_bytes(p, p + 11, 12);
}

CLEAN(matching_free) { release(bytes(24)); }
REPORTS(wrong_free, "alloc-dealloc-mismatch") { release(make_array(24)); }
#endif

#ifdef VERSION_2
// It has no terminator if `i` is 24.
static void read_text_of(long i, int how) {
  memset(table, 'x', 23);
  char *text = (char *)memset(object(24), 'x', 24);
  text[23] = i == 24 ? 'x' : how == 2 ? '!' : 0;
  read_text(text + (how == 4), how);
}

BOTH(choice_of_field, HEAP, either_byte(object(47 - i), true))
BOTH(rare_store, HEAP, store_rarely(object(24), i))
BOTH(loop, HEAP, store_up_to(object(24), i))
BOTH(large_stack, STACK ".*'large'", in_large_frame(i, store))
BOTH(filled_stack, STACK ".*'filled'", in_filled_frame(i, store))
BOTH(unpainted_stack, STACK ".*'message'", on_error_path(i, store))
BOTH(length, HEAP, read_text_of(i, 0))
BOTH(search, HEAP, read_text_of(i, 1))
BOTH(memory_search, HEAP, read_text_of(i, 2))
BOTH(span, HEAP, read_text_of(i, 3))
BOTH(comparison, HEAP, read_text_of(i, 4))
BOTH(padded_copy, HEAP, copy_padded(object(24), text_of(1), i + 1))
#endif

#ifdef FIELDS
BOTH(field, "intra-object-overflow.*'name'", store_in_field(object(32), i))
BOTH(field_by_libc, "intra-object-overflow.*'name'", copy_to_field(object(32), text_of(i)))
BOTH(assertion, "std::array::operator", store_in_array(object(32), i))
#endif
