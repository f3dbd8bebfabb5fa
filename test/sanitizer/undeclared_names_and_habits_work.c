// Names that users and tools rely on, though no header that they include declares them as ours.
// REQUIRES: pass
// RUN: %palloc_cc -g -fsanitize=address %s -o %t
// RUN: export ASAN_OPTIONS=symbolize=0
// RUN: %ends 0 %t - | count 0
// RUN: %ends 1 %t heap | grep 'SUMMARY: AddressSanitizer: heap-buffer-overflow'
// RUN: %ends 1 %t wrapped | grep 'READ of size .* by atof'
// RUN: %ends 1 %t foreign | FileCheck %s
// RUN: %ends 1 %t checked | FileCheck %s
// CHECK: ERROR: AddressSanitizer: global-buffer-overflow
// CHECK: 0 bytes after the 16-byte global object {{.*}} 'pkg.table'
//
// RUN: llvm-nm %t | grep __interceptor_fclose
// RUN: %palloc_cc -w -static -fsanitize=address %s -o %t.static
// RUN: not --crash %t.static - 2>&1 | grep '__interceptor_atof finds no shared library'
//
// RUN: gdb -q -nx -batch -ex 'break __asan::ReportGenericError' -ex 'break __sanitizer::Die' \
// RUN:   -ex run -ex bt -ex continue -ex bt --args %t heap 2>&1 | FileCheck %s --check-prefix=GDB
// GDB: {{^}}Breakpoint 1,
// GDB: in scribble
// GDB: SUMMARY
// GDB: {{^}}Breakpoint 2,
// GDB: in scribble
#include <sanitizer/asan_interface.h>
#include <sanitizer/linux_syscall_hooks.h>
#include <stdint.h>
#include <stdlib.h>

void *__interceptor_calloc(size_t count, size_t size);
double __interceptor_atof(const char *text);
double __interceptor_frexp(double value, int *exponent);
void __asan_register_globals(void *descriptions, size_t count);
void __asan_unregister_globals(void *descriptions, size_t count);

static int calls;
static _Alignas(32) __attribute__((no_sanitize("address"))) char foreign[64];

void *calloc(size_t count, size_t size) {
  calls++;
  return __interceptor_calloc(count, size);
}

double atof(const char *text) { return 2 * __interceptor_atof(text); }

static void scribble(char *p, int index) { p[index] = 1; }

int main(int argc, char **argv) {
  char *block = calloc(3, 2);
  scribble(block, argv[1][0] == 'h' ? 6 : 5);
  __sanitizer_syscall_pre_write(1, block, 6);
  __sanitizer_syscall_post_close(0, 1);
  free(block);
  int exponent;
  if (atof(argv[1][0] == 'w' ? block : "1.5") != 3 || __interceptor_frexp(6, &exponent) != 0.75)
    return 2;

  uintptr_t description[8] = {(uintptr_t)foreign, 16, 64, (uintptr_t)"pkg.table", (uintptr_t)"pkg"};
  __asan_register_globals(description, 1);
  char *place = foreign + (argv[1][0] == 'f' ? 16 : 12);
  scribble(place, argv[1][0] == 'c' ? 4 : -1);
  if (__asan_region_is_poisoned(place, 4))
    __asan_report_error(NULL, NULL, NULL, place, 1, 4);
  __asan_unregister_globals(description, 1);
  return !calls || __asan_region_is_poisoned(foreign, 64);
}
