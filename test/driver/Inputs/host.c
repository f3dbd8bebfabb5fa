/* usage: host MODULE FUNCTION INDEX. Loads the module, calls it and unloads it, twice. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  if (argc != 4)
    return 2;
  int sum = 0;
  for (int round = 0; round < 2; round++) {
    void *module = dlopen(argv[1], RTLD_NOW);
    if (!module) {
      puts(dlerror());
      return 2;
    }
    int (*function)(long) = (int (*)(long))dlsym(module, argv[2]);
    sum += function(atol(argv[3]));
    dlclose(module);
  }
  puts(sum == 2 ? "stored" : "lost");
  return 0;
}
