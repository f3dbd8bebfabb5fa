// A program that lowers its limits or locks its memory works as it would without the room table:
// with the runtime linked in each way, and as the host of a checked library.
// REQUIRES: native, x86_64
// RUN: %clang -w -c %S/Inputs/limits.c -o %t.o && %palloc_cc -O1 -fPIC -c %s -o %t.checked.o
// RUN: %cases --build=-pie --build=-static -- %palloc_cc %t.o %t.checked.o
// RUN: %cases --build=-pie -- %clang %t.o %t.checked.o %link_palloc2
// RUN: %palloc_cc -shared %t.checked.o -o %t.so
// RUN: %cases --build=-DFLAGS=0 --build='-DFLAGS=RTLD_DEEPBIND -Wl,-z,now' -- \
// RUN:   %clang %S/Inputs/limits.c '-DLIBRARY="%t.so"'
//
// A program may define those functions for itself.
// RUN: %palloc_cc -DOWN %s -o %t && %t && %palloc_cc -static -DOWN %s -o %t && %t
__attribute__((noinline)) static void store(volatile char *p, long offset) { p[offset] = 1; }

void touch(long offset) {
  char local[24];
  char *volatile p = local;
  store(p, offset);
}

#ifdef OWN
int mlockall(void) { return 1; }
int prlimit(void) { return 2; }
int setrlimit(void) { return 3; }
int main(void) { return mlockall() + prlimit() != setrlimit(); }
#endif
