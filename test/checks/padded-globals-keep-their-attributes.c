// RUN: for linker in bfd lld; do \
// RUN:   %palloc_cc -O2 -fdata-sections -fuse-ld=$linker -Wl,--gc-sections %s -o %t; %t; \
// RUN:   llvm-readelf -sW %t | sort -k8 | FileCheck %s --implicit-check-not=kept_by_nothing; \
// RUN:   grep -aq 'a stamp for tools' %t; \
// RUN:   not --crash %t over 2>&1 | grep "'kept_aligned'"; done
#include <stdint.h>

// CHECK: 3 OBJECT GLOBAL DEFAULT {{.*}} kept_aligned
__attribute__((aligned(256))) char kept_aligned[3];
// CHECK: 3 OBJECT GLOBAL DEFAULT {{.*}} kept_as_alias
extern char kept_as_alias[3] __attribute__((alias("kept_aligned")));
__attribute__((used)) char kept_by_nothing[5] = "none";
// CHECK: 18 OBJECT LOCAL DEFAULT {{.*}} kept_by_retain
__attribute__((used, retain)) static const char kept_by_retain[] = "a stamp for tools";
// CHECK: 16 OBJECT GLOBAL PROTECTED {{.*}} kept_protected
__attribute__((retain, visibility("protected"))) void *kept_protected[] = {kept_protected + 1,
                                                                           kept_aligned};

int main(int argc, char **argv) {
  char *volatile bytes = kept_aligned;
  void **volatile table = kept_protected;
  return (uintptr_t)bytes % 256 || table[0] != table + 1 || table[1] != bytes ||
         kept_as_alias[argc] || bytes[argc + 1];
}
