// REQUIRES: x86_64
// RUN: for input in "-O2 --palloc-level=harden %S/../abi/Inputs/library.cpp" \
// RUN:     "--palloc-level=writes %S/../abi/Inputs/library.cpp" \
// RUN:     %S/../abi/Inputs/library-harden-x86_64.s; do \
// RUN:   %palloc_cxx -w -fPIC -shared $input -o %t.so && %clang %s %t.so -o %t && %t && \
// RUN:   not --crash %t over 2>&1 | grep 'SUMMARY: Palloc: heap-buffer-overflow' || exit 1; done
void put(int at);

int main(int argc, char **argv) { put(14 + argc); }
