// From 2.40 on, glibc's headers give clang an overload of each printf that makes a va_list. These
// two have that shape, whatever the glibc here.
// RUN: %cases --build='-O2 -g' --build='-O1 -fexceptions' -- \
// RUN:   %palloc_cc --palloc-level=strict -U_FORTIFY_SOURCE %s
#include "../checks/Inputs/cases.h"

#include <stdarg.h>

int print_list(int flag, const char *format, va_list list) __asm__("__vprintf_chk");
int print_list_into(char *target, int flag, size_t size, const char *format,
                    va_list list) __asm__("__vsprintf_chk");

__attribute__((overloadable)) static int
fortified_printf(const char *const format __attribute__((pass_object_size(1))), ...) {
  va_list list;
  va_start(list, format);
  int length = print_list(1, format, list);
  va_end(list);
  return length;
}

__attribute__((overloadable)) static int
fortified_sprintf(char *const target __attribute__((pass_dynamic_object_size(1))),
                  const char *format, ...) {
  va_list list;
  va_start(list, format);
  int length = print_list_into(target, 1, __builtin_dynamic_object_size(target, 1), format, list);
  va_end(list);
  return length;
}

static void release(char **text) { free(*text); }

REPORTS(into_a_neighbour, HEAP ".*by __printf_chk") {
  __attribute__((cleanup(release))) char *a = bytes(8);
  fortified_printf("[%s]", a + number(bytes(8) - a));
}

REPORTS(out_of_a_field, "intra-object-overflow.*by __sprintf_chk") {
  struct user {
    char name[4], rest[4];
  } *user = (struct user *)memcpy(bytes(8), "abcdef", 6);
  fortified_sprintf(bytes(64), "<%s>", user->name);
}

CLEAN(arguments_of_every_kind_arrive) {
  char text[32];
  EXPECT(fortified_sprintf(text, "%d %.1f %.1Lf %s", 1, 2.0, 3.0L, "four") == 14);
  EXPECT(strcmp(text, "1 2.0 3.0 four") == 0);
}
