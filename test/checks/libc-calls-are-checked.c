// RUN: %cases --build=-O0 --build=-O2 --build='-O2 -D_FORTIFY_SOURCE=2' \
// RUN:   --build='-O2 -fno-builtin --palloc-level=harden' -- %palloc_cc %s
#include "cases.h"

#include <strings.h>
#include <wchar.h>

#define READS(size) HEAP ".*READ of size " #size " "
#define WRITES(size) HEAP ".*WRITE of size " #size " "
#define USE(result) number((long)(result))

static const char *text(const char *literal) { return unknown(literal); }
static wchar_t *wide(size_t count) { return (wchar_t *)bytes(count * sizeof(wchar_t)); }
static wchar_t *full_wide(size_t count) { return unknown(wmemset(wide(count), L'x', count)); }

REPORTS(memcmp_, READS(5)) { USE(memcmp(bytes(4), bytes(8), number(5))); }
REPORTS(memchr_, READS(4)) { USE(memchr(unterminated("abc"), 'x', number(9))); }
REPORTS(memccpy_, WRITES(3)) { USE(memccpy(bytes(2), text("abcd"), 'c', 4)); }
REPORTS(mempcpy_, WRITES(3)) { USE(mempcpy(bytes(2), bytes(3), number(3))); }
REPORTS(explicit_bzero_, WRITES(3)) { explicit_bzero(bytes(2), 3); }
REPORTS(strlen_, READS(4)) { USE(strlen(unterminated("abc"))); }
REPORTS(strnlen_, READS(4)) { USE(strnlen(unterminated("abc"), 4)); }
REPORTS(strcpy_, WRITES(6)) { USE(strcpy(bytes(5), text("hello"))); }
REPORTS(strcpy_source, READS(4)) { USE(strcpy(bytes(50), unterminated("abc"))); }
REPORTS(strcpy_before, HEAP) { USE(strcpy(bytes(50) - 1, text("a"))); }
REPORTS(strncpy_pads, WRITES(6)) { USE(strncpy(bytes(5), text("a"), 6)); }
REPORTS(strcat_, WRITES(3)) { USE(strcat(strcpy(bytes(5), "abc"), text("de"))); }
REPORTS(strncat_terminates, WRITES(3)) { USE(strncat(strcpy(bytes(5), "abc"), text("def"), 2)); }
REPORTS(strdup_, READS(4)) { USE(strdup(unterminated("abc"))); }
REPORTS(strcmp_, READS(4)) { USE(strcmp(text("abcd"), unterminated("abc"))); }
REPORTS(strcmp_long, HEAP) { USE(strcmp(unterminated("0123456789ab"), text("0123456789abc"))); }
REPORTS(strcasecmp_, READS(4)) { USE(strcasecmp(unterminated("abc"), text("ABCD"))); }
REPORTS(strchr_, READS(4)) { USE(strchr(unterminated("abc"), 'x')); }
REPORTS(strrchr_, READS(4)) { USE(strrchr(unterminated("abc"), 'a')); }
REPORTS(strspn_, READS(4)) { USE(strspn(unterminated("abc"), text("cba"))); }
REPORTS(strpbrk_, READS(4)) { USE(strpbrk(unterminated("abc"), text("xy"))); }
REPORTS(strstr_, READS(4)) { USE(strstr(unterminated("abc"), text("cd"))); }
REPORTS(atoi_, READS(4)) { USE(atoi(unterminated("123"))); }
REPORTS(strtod_, READS(4)) { USE(strtod(unterminated("1.5"), NULL)); }
REPORTS(wcslen_, READS(16)) { USE(wcslen(full_wide(3))); }
REPORTS(wcscpy_, WRITES(12)) { USE(wcscpy(wide(2), unknown(L"ab"))); }
REPORTS(wcscat_, WRITES(8)) { USE(wcscat(wcscpy(wide(2), L"a"), unknown(L"b"))); }
REPORTS(wcsncpy_, WRITES(12)) { USE(wcsncpy(wide(2), unknown(L"a"), 3)); }
REPORTS(wmemset_, WRITES(12)) { USE(wmemset(wide(2), L'x', number(3))); }
REPORTS(wmemcpy_, READS(12)) { USE(wmemcpy(wide(3), wide(2), number(3))); }

static int compare_bytes(const void *a, const void *b) { return *(char *)a - *(char *)b; }
REPORTS(qsort_, HEAP) { qsort(bytes(7), 2, 4, compare_bytes); }
REPORTS(size_that_wraps, HEAP) { qsort(bytes(8), number(1L << 62), 4, compare_bytes); }

REPORTS(into_a_live_neighbour, HEAP) {
  char *a = bytes(32), *b = bytes(32);
  USE(strcpy(a + number(b - a), text("x")));
}
REPORTS(stack_variable, STACK) {
  char small[4];
  USE(strcpy(small, text("four")));
}
char small_global[4];
REPORTS(global_variable, GLOBAL) { USE(strcpy(small_global, text("four"))); }

REPORTS(through_a_pointer, WRITES(6)) {
  char *(*copy)(char *, const char *) = unknown(strcpy);
  copy(bytes(5), "hello");
}
REPORTS(memcpy_through_a_pointer, WRITES(6)) {
  void *(*copy)(void *, const void *, size_t) = unknown(memcpy);
  copy(bytes(5), "hello", 6);
}
REPORTS(memcmp_through_a_pointer_with_a_short_second_buffer, READS(6)) {
  int (*compare)(const void *, const void *, size_t) = unknown(memcmp);
  USE(compare(bytes(5), bytes(5), 5));
  USE(compare(bytes(6), bytes(5), 6));
}
REPORTS(fwrite_through_a_pointer_multiplies, READS(6)) {
  size_t (*put)(const void *, size_t, size_t, FILE *) = unknown(fwrite);
  put(bytes(5), 2, 3, stdout);
}

CLEAN(functions_that_stop_early) {
  char *abc = unterminated("abc");
  EXPECT(memchr(abc, 'c', number(100)) == abc + 2);
  EXPECT(rawmemchr(abc, 'c') == abc + 2);
  EXPECT(strnlen(abc, 3) == 3);
  EXPECT(strncmp(abc, text("abcdef"), 3) == 0);
  EXPECT(strncmp(abc, text("abx"), 100) < 0);
  EXPECT(strcmp(abc, text("ab")) > 0);
  EXPECT(strcasecmp(abc, text("ABX")) < 0);
  EXPECT(strchr(abc, 'c') == abc + 2);
  EXPECT(strspn(abc, text("ab")) == 2);
  EXPECT(strcspn(abc, text("c")) == 2);
  EXPECT(strstr(abc, text("bc")) == abc + 1);
  EXPECT(strcmp(strndup(abc, 3), "abc") == 0);
  EXPECT(strcmp(strncpy(bytes(4), abc, 3), "abc") == 0);
  EXPECT(strcmp(strncat(bytes(3), text("ab"), 100), "ab") == 0);
  EXPECT(memccpy(bytes(2), abc, 'b', 100));
  EXPECT(atoi(unterminated("12,")) == 12);
  EXPECT(wmemchr(full_wide(2), L'x', 100));
  EXPECT(wcsnlen(full_wide(2), 2) == 2);
}

CLEAN(exact_fits_and_empty_ranges) {
  char *p = bytes(6);
  EXPECT(strlen(strcpy(p, text("hello"))) == 5);
  EXPECT(wcslen(wcscpy(wide(3), unknown(L"ab"))) == 2);
  USE(memcpy(p + 6, p, number(0)));
  USE(strncmp(p + 6, p, number(0)));
  USE(strncpy(p + 6, p, number(0)));
  USE(memchr(p + 6, 0, number(0)));
  EXPECT(strtok(strcpy(p, "a b"), " ") == p && strtok(NULL, " ") == p + 2);
}

CLEAN(one_based_pointers) {
  bytes(56);
  char *shifted = unknown(bytes(56) - 40);
  EXPECT(strlen(strcpy(shifted + 40, text("hello"))) == 5);
}
