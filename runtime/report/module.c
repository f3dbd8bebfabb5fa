/* The loader knows each module's offset, and the kernel its absolute path. */
#include "report/module.h"

#include "os/loaded.h"
#include "os/text.h"
#include "report/mappings.h"
#include "report/session.h"
#include "report/unloaded.h"

#include <limits.h>
#include <sys/auxv.h>

struct search {
  uintptr_t address;
  struct loaded module;
  struct text path;
};

static bool visit_mapping(const struct mapping *mapping, void *context) {
  struct search *search = context;
  if (search->address >= mapping->end)
    return true;
  if (search->address >= mapping->start && mapping->name[0] == '/')
    text_append(&search->path, "%s", mapping->name);
  return false;
}

static void find_module(void *context) {
  struct search *search = context;
  search->module = loaded_at(search->address);
  const char *loaded_as = search->module.path;
  if (!search->module.segments)
    return;
  /* The program has no name here, and a relative one is wrong after chdir. */
  if (loaded_as[0] != '/')
    mappings_walk(visit_mapping, search);
  if (!search->path.length)
    text_append(&search->path, "%s", loaded_as[0] ? loaded_as : (const char *)getauxval(AT_EXECFN));
}

struct module_place module_locate(uintptr_t address) {
  static char path[PATH_MAX];
  struct module_place former = unloaded_locate(address);
  if (former.path)
    return former;
  struct search search = {.address = address, .path = text_in(path, sizeof path)};
  session_try(find_module, &search); /* The loader keeps part of its list in the heap. */
  return (struct module_place){.path = search.path.length ? path : NULL,
                               .offset = address - search.module.bias};
}
