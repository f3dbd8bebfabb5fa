// A static program's unwinder allocates and frees while it holds its own lock.
// REQUIRES: palloc2, native, cxx
// RUN: %cxx -static -pthread %s %libdir/libpalloc2.a -o %t
// RUN: env PALLOC_OPTIONS=record_stacks=1:detect_leaks=1 timeout 20 %t | FileCheck %s
// CHECK: caught in a thread
#include <cstdio>
#include <stdexcept>
#include <thread>

int main() {
  std::thread([] {
    try {
      throw std::runtime_error("caught in a thread");
    } catch (const std::exception &error) {
      std::puts(error.what());
    }
  }).join();
}
