// In each way of running, with no frame pointers. Neither the signal nor the leak that it finds
// changes the exit status.
// REQUIRES: pass, native
// RUN: %cc -O1 -fomit-frame-pointer -Wl,--build-id %s -o %t.plain
// RUN: for level in writes harden full; do %palloc_cc --palloc-level=$level -g -O1 %s -o %t.$level; done
// RUN: %palloc_cc -O1 -static %s -o %t.static
// RUN: %palloc_cc -O1 -fsanitize=address %s -o %t.asan
// RUN: %cc -O1 %s %link_palloc1 -o %t.palloc1
// RUN: export DIRECTORY=%t.d ASAN_OPTIONS=leak_check_at_exit=0
// RUN: export PALLOC_OPTIONS=profile_signal=USR2:profile_path=%t.d/p:profile_seed=1:symbolize=0
// RUN: pprof=$(go tool -n pprof)
// RUN: try() { rm -rf %t.d; mkdir %t.d; "$@" 2>&1 | FileCheck %s --check-prefix=LOG; \
// RUN:   ls %t.d | count 2; FileCheck %s --check-prefix=LEAKS < %t.d/p.*.1.leaks; \
// RUN:   $pprof -top %t.d/p.*.1.heap > %t.top; FileCheck %s < %t.top; }
// RUN: for way in writes harden full static palloc1; do try %t.$way; done
// RUN: try %t.asan
// RUN: $pprof -top -unit=byte %t.d/p.*.heap | FileCheck %s --check-prefix=EXACT
// RUN: try %palloc_run --check %t.plain
// RUN: try %palloc_run %t.plain
// RUN: grep "Build ID: $(readelf -n %t.plain | sed -n 's/.*Build ID: //p')" %t.top
// RUN: $pprof -comments %t.d/p.*.heap | grep 'Palloc heap profile, version 1'
// RUN: $pprof -traces -sample_index=inuse_objects %t.d/p.*.heap | FileCheck %s --check-prefix=STACK
//
// LOG: Palloc: heap profile: see {{.*}}.1.heap
// LEAKS: Palloc leak check, version 1
// LEAKS: Direct leak of 777 byte(s) in 1 object(s)
// LEAKS: SUMMARY: {{.*}} 777 byte(s) leaked in 1 allocation(s).
// CHECK: Type: inuse_space
// CHECK: flat%
// CHECK-NEXT: MB {{.*}} fill_cache
// EXACT: 8192000B {{.*}} fill_cache
// STACK: fill_cache
// STACK-NEXT: main
#include "Inputs/service.h"

int main(void) {
  fill_cache();
  lose(777);
  take_snapshot(getpid(), 1);
}
