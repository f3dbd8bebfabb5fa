/* Allocates in a function with an Ada-like name, and in a plugin that it then closes. */
#include <dlfcn.h>
#include <stdlib.h>

void *pool__grow(void) { return malloc(40); }

#ifndef PLUGIN
void *block, *from_plugin;

int main(void) {
  block = pool__grow();
  void *plugin = dlopen("./plugin.so", RTLD_NOW);
  from_plugin = ((void *(*)(void))dlsym(plugin, "pool__grow"))();
  dlclose(plugin);
  abort();
}
#endif
