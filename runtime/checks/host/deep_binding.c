/* Hands a deeply bound library over to the runtime that the program already has. */
#include "checks/host/host.h"

#include "checks/host/bindings.h"
#include "os/text.h"

#include <string.h>

#define START_MODULE "__palloc_checked_code_needs_libpalloc2_v1"

struct handover {
  struct loaded from, libc, to;
};

static bool is_libc_allocator(const char *name) {
  static const char *const names[] = {
      "malloc",         "calloc", "realloc", "reallocarray", "memalign",          "aligned_alloc",
      "posix_memalign", "valloc", "pvalloc", "free",         "malloc_usable_size"};
  for (size_t i = 0; i < COUNT_OF(names); i++)
    if (!strcmp(name, names[i]))
      return true;
  return false;
}

/* Every module takes part, since the library's dependencies free what it allocates. What they have
 * from libc by now stays good: our free takes libc's blocks. */
static void hand_over(const struct binding *binding, void *context) {
  const struct handover *handover = context;
  uintptr_t bound = *binding->place;
  bool is_yet_to_be_bound = loaded_holds(binding->module, bound);
  if (!binding->is_import || !(is_yet_to_be_bound || loaded_holds(&handover->from, bound) ||
                               loaded_holds(&handover->libc, bound)))
    return;
  const Elf64_Sym *symbol = loaded_definition(&handover->to, binding->name);
  if (!symbol ||
      !(is_libc_allocator(binding->name) || loaded_definition(&handover->from, binding->name)))
    return;
  if (!loaded_overwrite(binding->module, binding->place, handover->to.bias + symbol->st_value))
    text_fatal("cannot bind '%s' to the program's heap: mprotect failed. Open checked libraries "
               "without RTLD_DEEPBIND",
               binding->module->path);
}

bool start_module_elsewhere(const struct palloc_global *globals, size_t count) {
  static bool is_in_charge;
  if (is_in_charge)
    return false;
  struct handover handover = {loaded_at((uintptr_t)&is_in_charge), loaded_libc(),
                              loaded_defining("malloc")};
  const Elf64_Sym *start = loaded_definition(&handover.to, START_MODULE);
  is_in_charge = !start || loaded_is_same(&handover.to, &handover.from);
  if (is_in_charge)
    return false;
  loaded_visit_bindings(hand_over, &handover);
  ((void (*)(const struct palloc_global *, size_t))(handover.to.bias + start->st_value))(globals,
                                                                                         count);
  return true;
}
