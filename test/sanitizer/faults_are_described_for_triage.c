// REQUIRES: pass
// RUN: %palloc_cc -O1 -fsanitize=address -Wl,--build-id %s -o %t
// RUN: export ASAN_OPTIONS=symbolize=0
// RUN: %ends 1 %t load 8 | FileCheck %s -DACCESS=READ --check-prefixes=CHECK,LOW
// RUN: %ends 1 %t store 8 | FileCheck %s -DACCESS=WRITE --check-prefixes=CHECK,LOW
// LOW: SEGV on unknown address 0x000000000008 (pc 0x{{.*}} bp 0x{{.*}} sp 0x{{.*}} T{{[0-9]+}})
// HIGH: SEGV on unknown address (pc
// CHECK-NEXT: The signal is caused by a [[ACCESS]] memory access.
// LOW-NEXT: Hint: address points to the zero page.
// HIGH-NEXT: Hint: this fault was caused by a dereference of a high value address
// CHECK-NEXT: #0 0x{{.*}} ({{.*}}+0x{{.*}}) (BuildId: {{[0-9a-f]+}})
// CHECK: Register values:
// HIGH: = 0x4141414141414140
//
// On x86-64 the kernel gives neither the address of such a fault nor its direction.
// RUN: if [ $(uname -m) = x86_64 ]; then \
// RUN:   for how in load:READ compare:READ vector-load:READ store:WRITE add:WRITE vector-store:WRITE; do \
// RUN:     %ends 1 %t ${how%%:*} 4141414141414140 \
// RUN:       | FileCheck %s -DACCESS=${how#*:} --check-prefixes=CHECK,HIGH || exit 1; done; fi
//
// RUN: %ends 1 ASAN_OPTIONS=symbolize=0:dump_registers=0:dump_instruction_bytes=1 %t load 8 \
// RUN:   | FileCheck %s --check-prefix=BYTES --implicit-check-not=Register
// BYTES: First 16 instruction bytes at pc:{{( [0-9a-f][0-9a-f]){16}$}}
//
// RUN: %ends 139 PALLOC_OPTIONS=as_asan=0:symbolize=0 %t store 8 \
// RUN:   | FileCheck %s --check-prefix=OWN --implicit-check-not=BuildId --implicit-check-not=caused
// OWN: ERROR: Palloc: SEGV on address 0x8 at pc
#include <stdlib.h>
#include <string.h>

typedef long vector __attribute__((vector_size(16)));
static volatile vector kept;

int main(int argc, char **argv) {
  const char *how = argv[1];
  void *p = (void *)strtoul(argv[2], NULL, 16);
  if (!strcmp(how, "load"))
    return *(volatile int *)p;
  if (!strcmp(how, "compare"))
    return *(int *)p == 77;
  if (!strcmp(how, "vector-load"))
    kept = *(volatile vector *)p;
  if (!strcmp(how, "store"))
    *(volatile char *)p = 1;
  if (!strcmp(how, "add"))
    __atomic_fetch_add((int *)p, argc, __ATOMIC_RELAXED);
  if (!strcmp(how, "vector-store"))
    *(volatile vector *)p = kept;
}
