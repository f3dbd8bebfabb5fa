/* The loader knows each module's offset, and the kernel its absolute path. */
#include "report/module.h"

#include "os/text.h"
#include "report/mappings.h"
#include "report/session.h"

#include <limits.h>
#include <link.h>
#include <sys/auxv.h>

struct search {
  uintptr_t address;
  uintptr_t bias;
  const char *loaded_as; /* NULL until the module is found */
  struct text path;
};

static int visit_module(struct dl_phdr_info *module, size_t size, void *context) {
  (void)size;
  struct search *search = context;
  for (size_t i = 0; i < module->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
    if (segment->p_type == PT_LOAD &&
        search->address - (module->dlpi_addr + segment->p_vaddr) < segment->p_memsz) {
      search->bias = module->dlpi_addr;
      search->loaded_as = module->dlpi_name;
      return 1;
    }
  }
  return 0;
}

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
  dl_iterate_phdr(visit_module, search);
  if (!search->loaded_as)
    return;
  /* The program has no name here, and a relative one is wrong after chdir. */
  if (search->loaded_as[0] != '/')
    mappings_walk(visit_mapping, search);
  if (!search->path.length)
    text_append(&search->path, "%s",
                search->loaded_as[0] ? search->loaded_as : (const char *)getauxval(AT_EXECFN));
}

struct module_place module_locate(uintptr_t address) {
  static char path[PATH_MAX];
  struct search search = {.address = address, .path = text_in(path, sizeof path)};
  session_try(find_module, &search); /* The loader keeps part of its list in the heap. */
  return (struct module_place){search.path.length ? path : NULL, address - search.bias};
}
