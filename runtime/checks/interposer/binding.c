/* Puts the stubs and filters in front of the libraries' functions.
 *
 * We change each symbol in the library that defines it, which serves dlsym, lazy binding and later
 * modules, and then every binding that was made before. No other thread exists yet. */
#include "checks/interposer/functions.h"

#include "checks/host/bindings.h"
#include "checks/libc/callees.h"

struct interposed interposed[STUB_COUNT];
static size_t interposed_count;

/* Open addressing by `theirs`. An entry is 0, or one more than an index of `interposed`. */
enum { INDEX_BITS = 12, INDEX_SIZE = 1 << INDEX_BITS };
static uint16_t by_address[INDEX_SIZE];

struct job {
  struct opening opening;
  const struct loaded *library;
  size_t row;
  bool all_done;
};

/* Several names may have one address, as memcpy and memmove do. */
static uint16_t *entry_for(uintptr_t theirs, const char *name) {
  for (size_t i = theirs * GOLDEN_RATIO >> (64 - INDEX_BITS);; i++) {
    uint16_t *entry = &by_address[i % INDEX_SIZE];
    if (!*entry || (interposed[*entry - 1].theirs == theirs &&
                    !strcmp(interposed[*entry - 1].function->name, name)))
      return entry;
  }
}

static uintptr_t behind(uintptr_t address) {
  size_t number = (address - (uintptr_t)interposer_stubs) / STUB_SIZE;
  const struct interposed *function = number < interposed_count ? &interposed[number]
                                      : is_own_call(address)    ? behind_filter(address)
                                                                : NULL;
  return function ? function->theirs : address;
}

static uintptr_t address_of(const struct loaded *library, const Elf64_Sym *symbol) {
  uintptr_t address = library->bias + symbol->st_value;
  if (ELF64_ST_TYPE(symbol->st_info) != STT_GNU_IFUNC)
    return address;
  return ((uintptr_t (*)(uint64_t, const void *))address)(os_auxiliary_value(AT_HWCAP), NULL);
}

static void add_function(const Elf64_Sym *symbol, bool is_current, void *context) {
  struct job *job = context;
  const struct libc_function *function = function_in_row(job->row);
  /* An old version of a function need not do what the row says. That of memcpy is a memmove. */
  bool is_old_memcpy = !is_current && !strcmp(function->name, "memcpy");
  if (!is_current && !is_old_memcpy)
    return;
  if (interposed_count == STUB_COUNT) {
    job->all_done = false;
    return;
  }
  struct interposed *added = &interposed[interposed_count];
  *added = (struct interposed){
      .theirs = address_of(job->library, symbol), .function = function, .row = job->row};
  const char *types = function->signature + 1;
  added->parameters = strcspn(types, ".");
  added->is_variadic = types[added->parameters];
  added->is_in_registers = added->parameters <= INTEGER_REGISTERS && !strchr(types, 'f');
  while (is_old_memcpy && strcmp(function_in_row(added->row)->name, "memmove") != 0)
    added->row++;
  added->ours = (is_current ? take_filter(added) : 0)
                    ?: (uintptr_t)interposer_stubs + interposed_count * STUB_SIZE;
  *entry_for(added->theirs, function->name) = ++interposed_count;
}

/* Also changes an old version that is the same function. */
static void change_symbol(const Elf64_Sym *symbol, bool is_current, void *context) {
  (void)is_current;
  struct job *job = context;
  uint16_t entry = *entry_for(address_of(job->library, symbol), function_in_row(job->row)->name);
  if (!entry || !(job->all_done &= opening_reach(&job->opening, job->library, symbol)))
    return;
  Elf64_Sym *changed = (Elf64_Sym *)symbol;
  changed->st_info = ELF64_ST_INFO(ELF64_ST_BIND(symbol->st_info), STT_FUNC);
  changed->st_value = interposed[entry - 1].ours - job->library->bias;
}

/* A stack that unchecked code sets up stays an ordinary object. */
static bool is_interposed(const struct libc_function *function) {
  unsigned rule = function->effects[0].rule;
  return rule != LIBC_CONTEXT && rule != LIBC_SIGNAL_STACK && !strchr(function->name, ':');
}

static bool change_library(const struct loaded *module, const void *context) {
  struct job *job = (struct job *)context;
  if (!is_c_library(module->path))
    return false;
  job->library = module;
  struct exports exports = loaded_exports(module);
  for (size_t table = 0; function_in_row(table); table += LIBC_TABLE_SPAN) {
    const struct libc_function *function;
    for (job->row = table; (function = function_in_row(job->row)); job->row++) {
      size_t before = interposed_count;
      if (is_interposed(function))
        exports_visit(&exports, function->name, add_function, job);
      if (interposed_count != before)
        exports_visit(&exports, function->name, change_symbol, job);
    }
  }
  return false;
}

/* A shared runtime's calls have bindings of their own. Its pointers must equal everyone's. */
static bool is_for_own_calls(const struct binding *binding) {
#ifdef PALLOC_SHARED_LIBRARY
  return !binding->is_in_data && loaded_holds(binding->module, own_code_start);
#else
  (void)binding;
  return false;
#endif
}

static bool is_for_checked_calls(const struct binding *binding) {
  return binding->is_in_data && loaded_holds(binding->module, (uintptr_t)&binding->place[1]) &&
         binding->place[1] == PALLOC_CHECKED_CALL_MARK;
}

static void rebind(struct job *job, const struct binding *binding, uintptr_t address) {
  if (opening_reach(&job->opening, binding->module, binding->place))
    store_release(*binding->place, address);
  else
    job->all_done = false;
}

static void bind_to_ours(const struct binding *binding, void *job) {
  uint16_t entry = *entry_for(*binding->place, binding->name);
  if (entry && !is_for_own_calls(binding) && !is_for_checked_calls(binding))
    rebind(job, binding, interposed[entry - 1].ours);
}

bool interposer_step_in(void) {
  KEEP_ERRNO;
  struct job job = {.all_done = true};
  look_behind_interposer = behind;
  loaded_find(change_library, &job);
  loaded_visit_bindings(bind_to_ours, &job);
  opening_close(&job.opening);
  return job.all_done;
}

static void bind_to_theirs(const struct binding *binding, void *job) {
  if (is_for_checked_calls(binding) && behind(*binding->place) != *binding->place)
    rebind(job, binding, behind(*binding->place));
}

void interposer_let_pass(const struct loaded *module) {
  KEEP_ERRNO;
  struct job job = {0};
  loaded_visit_bindings_of(module, bind_to_theirs, &job);
  opening_close(&job.opening);
}
