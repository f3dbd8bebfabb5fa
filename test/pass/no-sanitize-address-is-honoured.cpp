// Every way to write the attribute turns off the checks of its function, and of no other, whether
// or not the front end knows of the sanitizer.
// RUN: %palloc_cxx -S -emit-llvm %s -o - | FileCheck %s
// RUN: %clangxx -fsanitize=address -fplugin=%plugin -fpass-plugin=%plugin -mllvm -palloc-as-asan \
// RUN:   -S -emit-llvm %s -o - | FileCheck %s --implicit-check-not='call {{.*}}@__asan'

// CHECK-LABEL: define {{.*}}gnu_list
// CHECK-NOT: __palloc_field_stub
__attribute__((no_sanitize("thread", "address"))) int gnu_list(int *p) { return p[9]; }

// CHECK-LABEL: define {{.*}}old_name
// CHECK-NOT: __palloc_field_stub
[[gnu::no_sanitize_address]] int old_name(int *p);
int old_name(int *p) { return p[9]; }

// CHECK-LABEL: define {{.*}}other_sanitizer
// CHECK: __palloc_field_stub
__attribute__((no_sanitize("undefined"))) int other_sanitizer(int *p) { return p[9]; }

namespace space {
template <typename T> struct Box {
  [[clang::no_sanitize("address")]] static T member(T *p) { return p[9]; }
};
} // namespace space
// CHECK-LABEL: define {{.*}}member
// CHECK-NOT: __palloc_field_stub
template struct space::Box<int>;

// CHECK-LABEL: define {{.*}}caller
// CHECK: define {{.*}}cl{{.*}}
// CHECK-NOT: __palloc_field_stub
int caller(int *p) {
  return [](int *q) __attribute__((no_sanitize("address"))) { return q[9]; }(p);
}
