// Each kind of root holds an object of its own size.
// REQUIRES: pass, native, x86_64
// RUN: %cc -DLIBRARY -shared -fPIC %s -o %t.so
// RUN: %palloc_cc -O1 -fsanitize=address %s -o %t
// RUN: lost() { env LSAN_OPTIONS=symbolize=0:exitcode=0:report_objects=1:$1 %t %t.so $2 2>&1 \
// RUN:   | sed -n 's/^0x.* (\(70[0-9][0-9]\) bytes)$/\1/p' | sort | xargs; }
// RUN: test "$(lost use_unaligned=0)" = 7009
// RUN: test "$(lost use_unaligned=1)" = ""
// RUN: test "$(lost use_unaligned=1 withdraw)" = 7007
// RUN: test "$(lost use_mappings=0)" = "7008 7009"
// RUN: test "$(lost use_globals=0)" = "7001 7008 7009"
// RUN: test "$(lost use_stacks=0)" = "7002 7002 7008 7009"
// RUN: test "$(lost use_stacks=0:use_mappings=1)" = "7002 7002 7009"
// RUN: test "$(lost use_registers=0)" = "7003 7009"
// RUN: test "$(lost use_tls=0)" = "7004 7004 7005 7005 7006 7006 7008 7009"
// RUN: test "$(lost use_root_regions=0)" = "7007 7008 7009"
//
// The loader's objects are no leaks, even where its memory is no root.
// RUN: export ASAN_OPTIONS=symbolize=0
// RUN: %ends 1 LSAN_OPTIONS=use_globals=0 %t %t.so | not grep '#0 .*/ld-linux'
// RUN: %ends 1 LSAN_OPTIONS=use_globals=0:use_ld_allocations=0 %t %t.so | grep '#0 .*/ld-linux'
//
// RUN: %ends 1 LSAN_OPTIONS=use_tls=0:resolution=1:max_leaks=1:log_threads=1:log_pointers=1 \
// RUN:   %t %t.so | FileCheck %s
// CHECK-DAG: Palloc: the word at 0x{{.*}} keeps the 7001-byte object at 0x
// CHECK-DAG: Palloc: thread {{[0-9]+}} has its stack pointer at 0x
// CHECK: The 1 top leak(s):
// CHECK-NEXT: Direct leak of 42035 byte(s) in 6 object(s)
// CHECK-NEXT: #0
// CHECK-NOT: #1
// CHECK: Omitting {{[0-9]+}} more leak(s).
#ifdef LIBRARY
static _Thread_local void *dynamic_local[4096];

void **place_in_library(void) { return dynamic_local; }
#else
#include "Inputs/losing.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sanitizer/lsan_interface.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

static void *volatile global;
static _Thread_local void *volatile local;
static _Alignas(8) volatile char packed[16];
static pthread_key_t key;
static void **(*place_in_library)(void);
static volatile int is_ready;

static NOINLINE void keep_per_thread(void) {
  void *volatile value;
  keep_new(&local, 7004);
  keep_new(&value, 7005);
  pthread_setspecific(key, value);
  keep_new(place_in_library(), 7006);
  value = NULL;
}

static NOINLINE uintptr_t new_in_disguise(size_t size) {
  void *volatile value;
  keep_new(&value, size);
  uintptr_t disguised = ~(uintptr_t)value;
  value = NULL;
  return disguised;
}

static NOINLINE void keep_in_other_places(void **pages) {
  keep_new(&global, 7001);
  keep_new(pages, 7007);
  keep_new(pages + 512, 7008);
  uintptr_t disguised = new_in_disguise(7009);
  for (int i = 0; i < 8; i++)
    packed[3 + i] = (char)~(disguised >> 8 * i);
}

// It waits with a pointer in r12, and with nothing in the registers that calls leave behind.
static void *hold(void *unused) {
  void *volatile on_stack;
  keep_new(&on_stack, 7002);
  keep_per_thread();
  register uintptr_t disguised __asm__("r12") = new_in_disguise(7003);
  uintptr_t saved = disguised;
  wipe_stack();
  disguised = saved;
  __asm__ volatile("not %%r12; movl $1, %0\n"
                   ".irp r, ebx, ecx, edx, esi, edi, r8d, r9d, r10d, r11d, r13d, r14d, r15d\n"
                   "xor %%\\r, %%\\r\n.endr\n"
                   "1: mov $34, %%eax; syscall; jmp 1b"
                   : "=m"(is_ready)
                   : "r"(disguised), "m"(on_stack));
  return unused;
}

int main(int argc, char **argv) {
  void *volatile on_stack;
  place_in_library = (void **(*)(void))dlsym(dlopen(argv[1], RTLD_NOW), "place_in_library");
  pthread_key_create(&key, NULL);
  void **pages = mmap(NULL, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  __lsan_register_root_region(pages, 4096);
  pthread_t thread;
  pthread_create(&thread, NULL, hold, NULL);
  while (!is_ready)
    usleep(1000);
  keep_new(&on_stack, 7002);
  keep_per_thread();
  keep_in_other_places(pages);
  if (argc > 2)
    __lsan_unregister_root_region(pages, 4096);
  wipe_stack();
  exit(0);
}
#endif
