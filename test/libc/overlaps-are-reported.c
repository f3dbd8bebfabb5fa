// RUN: %cases --build=-O0 --build=-O2 --build='-O2 -fno-builtin' \
// RUN:   --build='-O2 -D_FORTIFY_SOURCE=2' -- %palloc_cc %s
// RUN: not --crash %t by_a_variable_size 2>&1 | FileCheck %s
// CHECK: ERROR: Palloc: memcpy-param-overlap on address [[FROM:0x[0-9a-f]+]]
// CHECK-NEXT: memcpy to [0x{{.*}}) from [[[FROM]],0x{{.*}}), which overlap
// CHECK: #{{[01]}} {{.*}} in by_a_variable_size
// CHECK: is located 7 bytes inside the 64-byte heap object
//
// Each switch is for its own functions, and the harden level has neither check.
// RUN: PALLOC_OPTIONS=replace_intrin=0 %t by_a_variable_size
// RUN: PALLOC_OPTIONS=replace_intrin=0:symbolize=0 not --crash %t string_copy
// RUN: PALLOC_OPTIONS=replace_str=0 %t string_copy
// RUN: PALLOC_OPTIONS=replace_str=0:symbolize=0 not --crash %t by_a_variable_size
// RUN: %palloc_cc -w --palloc-level=harden %s -o %t.harden
// RUN: %t.harden by_a_variable_size && %t.harden string_copy
#include "../checks/Inputs/cases.h"

#include <wchar.h>

#define OVERLAP(function) "SUMMARY: Palloc: " #function "-param-overlap"

static char *p;
static char *text(const char *contents) { return p = unknown(strcpy(bytes(64), contents)); }
static char *at(long offset) { return unknown(p + offset); }

struct record {
  long fields[4];
};

REPORTS(by_a_variable_size, OVERLAP(memcpy)) { unknown(memcpy(text(""), p + 7, number(8))); }
REPORTS(forwards, OVERLAP(memcpy)) { unknown(memcpy(text("") + 23, at(0), 24)); }
REPORTS(backwards, OVERLAP(memcpy)) { unknown(memcpy(text(""), at(23), 24)); }
REPORTS(within_a_local, OVERLAP(memcpy) "|'local'") {
  char local[40];
  memcpy(unknown(local), local + 4, 32);
  unknown(local);
}
NOINLINE static void copy(char *restrict to, const char *restrict from, size_t size) {
  memcpy(to, from, size);
}
REPORTS(restricted, OVERLAP(memcpy)) { copy(text(""), at(1), number(2)); }
REPORTS(assignment, OVERLAP(memcpy)) {
  text("");
  *(struct record *)at(0) = *(struct record *)at(8);
}
REPORTS(wide_copy, OVERLAP(wmemcpy)) { wmemcpy((wchar_t *)text(""), (wchar_t *)at(4), number(2)); }
REPORTS(string_copy, OVERLAP(strcpy)) { unknown(strcpy(text("abcde"), at(2))); }
REPORTS(only_the_terminator, OVERLAP(strcpy)) { unknown(strcpy(text("abc") + 3, at(0))); }
REPORTS(limited_copy, OVERLAP(strncpy)) { unknown(strncpy(text("abcdef"), at(2), 3)); }
REPORTS(append_to_itself, OVERLAP(strcat)) { unknown(strcat(text("ab"), at(0))); }
REPORTS(limited_append, OVERLAP(strncat)) { unknown(strncat(text("abcd"), at(1), 2)); }
REPORTS(wide_string, OVERLAP(wcscpy)) {
  wcscpy(wcscpy((wchar_t *)text(""), L"abc"), (wchar_t *)at(4));
}
REPORTS(through_a_pointer, OVERLAP(strcpy)) {
  ((char *(*)(char *, char *))unknown(strcpy))(text("abcde"), at(1));
}
REPORTS(overflow_comes_first, HEAP) { unknown(memcpy(text(""), at(8), number(60))); }

CLEAN(onto_itself) {
  unknown(memcpy(text("abc"), at(0), number(20)));
  *(struct record *)at(0) = *(struct record *)at(0);
  EXPECT(strcmp(strcpy(at(0), at(0)), "abc") == 0);
}

CLEAN(side_by_side) {
  unknown(memcpy(text("abc"), at(24), 24));
  unknown(memcpy(at(24), at(0), number(24)));
  unknown(memcpy(at(1), at(0), number(0)));
  unknown(strcpy(text("abc") + 4, at(0)));
  unknown(strncpy(text("abcdef"), at(3), 3));
  unknown(strcat(text("ab"), strcpy(at(4), "c")));
}

CLEAN(memmove_by_any_route) {
  unknown(memmove(text("abc"), at(1), number(20)));
  ((void *(*)(void *, void *, size_t))unknown(memmove))(at(0), at(1), 20);
}
