/* Puts functions of ours in the place of another module's. */
#include "checks/host/following.h"

struct rebinding {
  const struct followed *functions, *end;
  bool all_done;
};

void follow_find(const struct loaded *module, struct followed *functions, size_t count) {
  for (struct followed *each = functions; each < functions + count; each++) {
    const Elf64_Sym *symbol = loaded_definition(module, each->name);
    if (!symbol || ELF64_ST_TYPE(symbol->st_info) != STT_FUNC)
      continue;
    each->symbol = symbol;
    each->theirs = module->bias + symbol->st_value;
    if (each->kept_in)
      *(uintptr_t *)each->kept_in = each->theirs;
  }
}

static void rebind(const struct binding *binding, void *context) {
  struct rebinding *job = context;
  for (const struct followed *each = job->functions; each < job->end; each++)
    if (each->symbol && *binding->place == each->theirs)
      job->all_done &= loaded_overwrite(binding->module, binding->place, (uintptr_t)each->ours);
}

bool follow_step_in(const struct loaded *module, const struct followed *functions, size_t count) {
  struct rebinding job = {functions, functions + count, true};
  for (const struct followed *each = functions; each < job.end; each++)
    if (each->symbol &&
        !loaded_overwrite(module, &each->symbol->st_value, (uintptr_t)each->ours - module->bias))
      return false;
  loaded_visit_bindings(rebind, &job);
  return job.all_done;
}
