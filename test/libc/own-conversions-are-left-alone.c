// A handler decides what its conversion takes, and must run once for each.
// RUN: %cc -w -DLIBRARY -c -fPIC %s -o %t.o
// RUN: %cases --build=-O1 -- %palloc_cc %s %t.o
#include <printf.h>

#ifdef LIBRARY
void register_sizes(void) { register_printf_specifier('b', printf_size, (void *)printf_size_info); }
#else
#include "../checks/Inputs/cases.h"

#include <stdarg.h>

void register_sizes(void);

NOINLINE static int print(char *target, const char *format, ...) {
  va_list list;
  va_start(list, format);
  int length = vsprintf(target, format, list);
  va_end(list);
  return length;
}

static int runs;

static int print_initial(FILE *stream, const struct printf_info *info, const void *const *values) {
  runs++;
  return fputc(**(const char *const *)values[0], stream) != EOF;
}

static int takes_pointer(const struct printf_info *info, size_t count, int *types, int *sizes) {
  if (count)
    *types = PA_POINTER;
  return 1;
}

CLEAN(taken_by_unchecked_code) {
  register_sizes();
  print(bytes(64), "%b %s %.3s", 2048.0, "name", unterminated("abc"));
}

CLEAN(standard_letter_with_another_meaning) {
  register_printf_specifier('s', print_initial, takes_pointer);
  EXPECT(print(bytes(3), "%s%d", unterminated("abc"), 7) == 2 && runs == 1);
}

CLEAN(modifier_that_looks_like_a_conversion) {
  EXPECT(register_printf_modifier(L"s") > 0);
  print(bytes(64), "%sp", unterminated("abc"));
}

REPORTS(other_letters_stay_checked, HEAP ".*READ of size 4 ") {
  register_printf_specifier('d', print_initial, takes_pointer);
  print(bytes(64), "%x %s", 1, unterminated("abc"));
}

#if __GLIBC_PREREQ(2, 35)
REPORTS(binary_numbers_stay_checked, HEAP ".*WRITE of size 4 ") { print(bytes(3), "%b", 5); }
#endif
#endif
