// REQUIRES: pass
// RUN: %palloc_cxx -g -fsanitize=address -fsanitize-recover=address %s -o %t
// RUN: %ends 0 ASAN_OPTIONS=halt_on_error=0 %t | FileCheck %s
// CHECK: is located 3 bytes inside the freed 10-byte heap object
// CHECK-NEXT: freed by thread
// CHECK: Live Heap Allocations:
// CHECK-NEXT: 1000000 byte(s) ({{[0-9]+}}%) in 1 allocation(s)
// CHECK-NEXT: #0 {{.*}} in ask_about_addresses
// CHECK: about to report heap-buffer-overflow
// CHECK-NEXT: ERROR: AddressSanitizer: heap-buffer-overflow
// CHECK: own summary: SUMMARY: AddressSanitizer: heap-buffer-overflow {{.*}} in main
// CHECK: READ of size 8
// CHECK: ERROR: AddressSanitizer: unknown-crash
// CHECK: all answered
#include "../report/Inputs/hide.h"

#include <cassert>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <sanitizer/asan_interface.h>
#include <unistd.h>

char table[24];
static int reports;

void __asan_on_error() { fprintf(stderr, "about to report %s\n", __asan_get_report_description()); }

void __sanitizer_report_error_summary(const char *line) {
  fprintf(stderr, "own summary: %s\n", line);
}

static void count_report(const char *text) {
  reports += strstr(text, "ERROR: AddressSanitizer") && strstr(text, "SUMMARY: ");
}

static bool is_located(void *p, const char *region, const char *name, void *base, size_t size) {
  char found[16];
  void *found_base;
  size_t found_size;
  return !strcmp(__asan_locate_address(p, found, sizeof found, &found_base, &found_size), region) &&
         !strcmp(found, name) && found_base == base && found_size == size;
}

static bool is_in(void *pc, const char *function) {
  char name[64];
  __sanitizer_symbolize_pc((char *)pc + 1, "<%f>", name, sizeof name);
  return strstr(name, function) && !name[strlen(name) + 1];
}

static void ask_about_addresses() {
  char local[12];
  char *p = (char *)malloc(10);
  assert(is_located(p + 3, "heap", "", p, 10));
  assert(is_located(local + 3, "stack", "local", local, 12));
  assert(is_located(table + 3, "global", "table", table, 24));
  assert(is_located((void *)64, "heap-invalid", "", nullptr, 0));

  void *trace[4];
  int thread = 0;
  assert(!__asan_get_free_stack(p, trace, 4, &thread));
  free(p);
  assert(__asan_get_free_stack(p, trace, 1, &thread) == 1 && thread == getpid());
  assert(__asan_get_alloc_stack(p + 3, trace, 4, &thread) > 1 && is_in(trace[1], "<main>"));
  __asan_describe_address(p + 3);

  char text[4096];
  void *offset;
  __sanitizer_symbolize_global(table, "%g", text, sizeof text);
  assert(!strcmp(text, "table"));
  assert(__sanitizer_get_module_and_offset_for_pc(trace[0], text, sizeof text, &offset));
  assert(strstr(text, "can_be_queried") && offset < trace[0]);

  p = (char *)malloc(1000000);
  assert(__asan_update_allocation_context(p) && !__asan_update_allocation_context(local));
  __sanitizer_print_memory_profile(50, 1);
  free(p);
}

struct Counted {
  ~Counted() { reports += 0; }
};

int main() {
  ask_about_addresses();
  delete[] new Counted[opaque(3)]; // has a cookie

  __asan_set_error_report_callback(count_report);
  assert(!__asan_report_present() && !*__asan_get_report_description());
  short *numbers = (short *)calloc(5, sizeof *numbers);
  numbers[opaque(5)] = 1;
  assert(__asan_report_present() && __asan_get_report_address() == numbers + 5);
  assert(__asan_get_report_access_type() == 1 && __asan_get_report_access_size() == 2);
  assert(is_in(__asan_get_report_pc(), "<main>"));
  assert(__asan_get_report_bp() == __builtin_frame_address(0));
  assert(__asan_get_report_sp() && __asan_get_report_sp() != __asan_get_report_bp());

  __sanitizer_unaligned_store32((char *)numbers + 1, 0x01020304);
  assert(__sanitizer_unaligned_load32((char *)numbers + 1) == 0x01020304 && reports == 1);
  __sanitizer_unaligned_load64(numbers + 2);
  __asan_report_error(nullptr, nullptr, nullptr, numbers, 0, 1);
  assert(reports == 3);
  free(numbers);
  fputs("all answered\n", stderr);
}
