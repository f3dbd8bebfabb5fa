// REQUIRES: pass, native
// RUN: ends() { local status=0; env "${@:2}" %t 2> %t.log || status=$?; test $status = $1; }
// RUN: for flags in "--palloc-level=writes -static" "--palloc-level=strict -xc++ -fno-pic -no-pie" \
// RUN:     "--palloc-level=harden -flto -fuse-ld=lld -fvisibility=hidden -ffunction-sections -Wl,--gc-sections"; do \
// RUN:   %palloc_cc -O1 $flags %s -o %t && ends 86 || exit; done
// RUN: ends 87 PALLOC_OPTIONS=exitcode=87
//
// A name that is unknown is an error, unless the last word on that says otherwise.
// RUN: ends 1 PALLOC_OPTIONS=ignore_unknown_options=0
// RUN: grep "__palloc_default_options: unknown option 'newer'" %t.log
// RUN: ends 86 PALLOC_OPTIONS='bare:quoted="a:exitcode=3":include=/nonexistent:verbosity=1'
// RUN: grep 'quoted, in PALLOC_OPTIONS' %t.log
// RUN: ends 1 PALLOC_OPTIONS=exitcode=many
//
// RUN: %palloc_cc -fsanitize=address %s -o %t && ends 86 ASAN_OPTIONS=exitcode=4
//
// A version script hides the functions from the shared runtime that such a link gets.
// RUN: echo '{ global: main; local: *; };' > %t.map
// RUN: for linker in bfd lld; do \
// RUN:   %palloc_cc -fuse-ld=$linker -Wl,--version-script=%t.map,--gc-sections %s -o %t && ends 86 || exit; done
//
// The kernel marks a set-uid program with AT_SECURE.
// RUN: %palloc_cc -DSECURE -Wl,--wrap=getauxval %s -o %t && ends 86 PALLOC_OPTIONS=exitcode=87
#include "Inputs/hide.h"

#include <palloc.h>
#include <stdlib.h>
#include <sys/auxv.h>

const char *__palloc_default_options(void) {
  return "newer=1:exitcode=86:symbolize=0:ignore_unknown_options=1";
}

const char *__asan_default_options(void) { return "exitcode=3"; }

#ifdef SECURE
unsigned long __real_getauxval(unsigned long type);

unsigned long __wrap_getauxval(unsigned long type) {
  return type == AT_SECURE ? 1 : __real_getauxval(type);
}
#endif

int main(void) { ((volatile char *)hide(malloc(10)))[opaque(10)] = 1; }
