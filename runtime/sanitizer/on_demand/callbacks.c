/* The functions that compiler-rt's headers leave to the program, for a program that names one and
 * does not define it. In the runtime itself they would hide a shared library's definitions. */
#include "os/basics.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters) */

EXPORT_REPLACEABLE const char *__asan_default_options(void) { return ""; }
EXPORT_REPLACEABLE const char *__asan_default_suppressions(void) { return ""; }
EXPORT_REPLACEABLE const char *__lsan_default_options(void) { return ""; }
EXPORT_REPLACEABLE const char *__lsan_default_suppressions(void) { return ""; }
EXPORT_REPLACEABLE int __lsan_is_turned_off(void) { return 0; }
EXPORT_REPLACEABLE void __asan_on_error(void) {}

EXPORT_REPLACEABLE void __sanitizer_malloc_hook(const volatile void *p, size_t size) {}
EXPORT_REPLACEABLE void __sanitizer_free_hook(const volatile void *p) {}
EXPORT_REPLACEABLE int __sanitizer_ignore_free_hook(const volatile void *p) { return 0; }

#define COMPARISON_HOOK(name, ...)                                                                 \
  EXPORT_REPLACEABLE void __sanitizer_weak_hook_##name(void *pc, const void *a, __VA_ARGS__) {}

COMPARISON_HOOK(memcmp, const void *b, size_t size, int result)
COMPARISON_HOOK(strncmp, const char *b, size_t size, int result)
COMPARISON_HOOK(strncasecmp, const char *b, size_t size, int result)
COMPARISON_HOOK(strcmp, const char *b, int result)
COMPARISON_HOOK(strcasecmp, const char *b, int result)
COMPARISON_HOOK(strstr, const char *b, char *result)
COMPARISON_HOOK(strcasestr, const char *b, char *result)
COMPARISON_HOOK(memmem, size_t a_size, const void *b, size_t b_size, void *result)

/* NOLINTEND(misc-unused-parameters) */
