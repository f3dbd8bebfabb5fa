// RUN: export WITH_PLUGIN="-fplugin=%plugin -fpass-plugin=%plugin -c -o /dev/null"
// RUN: not %clang $WITH_PLUGIN -mllvm -palloc-level=most %s 2>&1 | FileCheck %s --check-prefix=LEVEL
// LEVEL: error: palloc: unknown level 'most'; the levels are full and harden
// RUN: not %clang $WITH_PLUGIN -mllvm -palloc-lookup=x %s 2>&1 | FileCheck %s --check-prefix=LOOKUP
// LOOKUP: error: palloc: unknown lookup 'x'; the lookups are inline and call
// RUN: not %clang $WITH_PLUGIN --target=i686-linux-gnu %s 2>&1 | FileCheck %s --check-prefix=TARGET
// TARGET: error: palloc: checks need 64-bit Linux on x86-64 or AArch64, not i686
// RUN: not %clang $WITH_PLUGIN -fsanitize=address %s 2>&1 | FileCheck %s --check-prefix=ASAN
// ASAN: error: palloc: -fsanitize=address cannot be combined
int get(int *p) { return *p; }
