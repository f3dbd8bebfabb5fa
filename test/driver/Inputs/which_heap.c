/* Prints the file that holds the process's malloc. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>

int main(void) {
  Dl_info info;
  if (!dladdr(dlsym(RTLD_DEFAULT, "malloc"), &info))
    return 1;
  printf("malloc is in %s\n", info.dli_fname);
  return 0;
}
