// RUN: refused() { not %clang -fplugin=%plugin -fpass-plugin=%plugin -S -o - "$@" %s 2>&1; }
// RUN: refused -mllvm -palloc-level=most | FileCheck %s --check-prefix=LEVEL
// LEVEL: error: palloc: unknown level 'most'; the levels are writes, full, harden and strict
// RUN: refused -mllvm -palloc-lookup=x | FileCheck %s --check-prefix=LOOKUP
// LOOKUP: error: palloc: unknown lookup 'x'; the lookups are inline and call
// RUN: refused -mllvm -palloc-skip-hot-cutoff=2 | grep 'must be a number from 0 to 1'
// RUN: refused --target=i686-linux-gnu | FileCheck %s --check-prefix=TARGET
// TARGET: error: palloc: checks need 64-bit Linux on x86-64 or AArch64, not i686
// RUN: refused -fsanitize=address | FileCheck %s --check-prefix=ASAN
// ASAN: error: palloc: -fsanitize=address cannot be combined
int get(int *p) { return *p; }
