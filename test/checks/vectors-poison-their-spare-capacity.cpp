// RUN: %palloc_cxx -fsanitize=address -D_GLIBCXX_SANITIZE_VECTOR -O1 %s -o %t
// RUN: %t
// RUN: not %t beyond 2>&1 | FileCheck %s
// RUN: env ASAN_OPTIONS=detect_container_overflow=0 %t beyond
// CHECK: AddressSanitizer: container-overflow
#include <vector>

int main(int argc, char **) {
  std::vector<short> values;
  for (short i = 0; i < 100; i++)
    values.insert(values.end(), i);
  values.erase(values.begin() + 3, values.begin() + 10);
  std::vector<short> copy = values;
  volatile short *last = &values.back();
  last[argc - 1] = copy.back();
}
