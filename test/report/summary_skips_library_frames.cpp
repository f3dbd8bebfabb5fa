// REQUIRES: pass
// RUN: %palloc_cxx -O0 -g %s -o %t
// RUN: not --crash %t 2>&1 | FileCheck %s
#include <algorithm>
#include <vector>

int main(int argc, char **) {
  std::vector<int> numbers(4);
  // CHECK: #0 {{.*}} in {{.*}}std::
  // CHECK: SUMMARY: Palloc: heap-buffer-overflow {{.*}}.cpp:[[#@LINE+1]] in main
  std::fill(numbers.begin(), numbers.end() + argc, 7);
}
