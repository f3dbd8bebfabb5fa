// The plugins differ only in their names, so their frames have the same addresses.
// REQUIRES: pass, native
// RUN: rm -rf %t && mkdir %t && cd %t
// RUN: for name in first other; do %cc -g -DPLUGIN=$name -shared -fPIC %s -o $name.so; done
// RUN: %palloc_cc -g -fsanitize=address %s -o host
// RUN: %ends 1 ./host | FileCheck %s
// CHECK: Direct leak of 30000 byte(s) in 300 object(s)
// CHECK-NEXT: #0 0x{{[0-9a-f]+}} in first {{.*}}.c:
// CHECK: Direct leak of 20 byte(s) in 1 object(s)
// CHECK-NEXT: #0 0x{{[0-9a-f]+}} in other
// CHECK: Direct leak of 10 byte(s) in 1 object(s)
// CHECK-NEXT: #0 0x{{[0-9a-f]+}} in first
//
// RUN: for pattern in '^<unknown module>$' first.so; do echo "leak:$pattern" > known.supp; \
// RUN:   %ends 1 LSAN_OPTIONS=suppressions=$PWD/known.supp:symbolize=0 ./host \
// RUN:   | grep ': 20 byte(s) leaked in 1 allocation'; done
#include "Inputs/losing.h"

#ifdef PLUGIN
static void PLUGIN(size_t size) { hide(malloc(size)); }

void run(size_t size) { PLUGIN(size); }
#else
#include <dlfcn.h>
#include <unistd.h>

static void use(const char *path, size_t size, int closes) {
  void *plugin = dlopen(path, RTLD_NOW);
  ((void (*)(size_t))dlsym(plugin, "run"))(size);
  if (closes)
    dlclose(plugin);
}

int main(void) {
  // The reloadings come to one group, and the last two loadings share every return address.
  for (int i = 0; i < 300; i++)
    use("./first.so", 100, 1);
  for (int i = 0; i < 2; i++)
    use(i ? "./other.so" : "./first.so", 10 + 10 * i, !i);
  dlclose(dlopen(NULL, RTLD_NOW));
  wipe_stack();
  return chdir("/");
}
#endif
