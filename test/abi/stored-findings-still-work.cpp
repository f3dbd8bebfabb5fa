// Inputs/findings-x86_64.s stands for objects that ask for the findings of -fsanitize=address.
// REQUIRES: pass, native, x86_64
// RUN: export PALLOC_OPTIONS=symbolize=0
// RUN: %clang -c %S/Inputs/findings-x86_64.s -o %t.frozen.o
// RUN: %palloc_cxx -fsanitize=address %t.frozen.o %s -o %t && %t
// RUN: %ends 1 ASAN_OPTIONS=check_initialization_order=1 %t | grep 'SUMMARY.* initialization-order'
// RUN: %ends 1 ASAN_OPTIONS=detect_invalid_pointer_pairs=1 %t | grep 'SUMMARY.* invalid-pointer-pair'
// RUN: %palloc_cxx -fsanitize=address -shared %t.frozen.o -o %t.so
// RUN: %palloc_cxx -fsanitize=address %t.frozen.o %s -Wl,--no-as-needed %t.so -o %t
// RUN: %ends 1 %t | grep "SUMMARY.* odr-violation: global 'early'"
extern "C" {
long read_late();
bool precedes(const char *first, const char *second);

long initial_value() { return read_late(); }
long late = initial_value();
}

int main() {
  static char first[8], second[8];
  precedes(first, second);
}
