/* Loads the library that its argument names, and calls that library's main. */
#include "test.h"

#include <dlfcn.h>

int main(int argc, char **argv) {
  REQUIRE(argc == 2);
  void *library = dlopen(argv[1], RTLD_NOW | RTLD_LOCAL);
  REQUIRE(library);
  int (*its_main)(void) = dlsym(library, "main");
  return its_main();
}
