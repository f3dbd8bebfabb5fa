/* Decides whether to interpose, and does so before the first object exists. */
#include "checks/interposer/interposer.h"

#include "checks/allocators/stand_ins.h"
#include "checks/host/bindings.h"
#include "checks/interposer/functions.h"
#include "checks/libc/choices.h"
#include "malloc/entry.h"
#include "os/link_notes.h"
#include "os/options.h"
#include "os/text.h"

/* The libraries for preloading define this. */
extern PROGRAM_MAY_DEFINE const char __palloc_check_libraries;

/* The link that prelinks an archive defines these. */
extern INTERNAL __attribute__((weak)) char own_text_start[], own_text_end[];

static bool is_on;

static bool is_wanted(void) {
  return option_or(options()->check_libraries, options()->as_asan || &__palloc_check_libraries ||
                                                   link_has_note(LINK_NOTE_libraries));
}

static void say_why_not(const char *reason) {
  text_print("Palloc: the library calls of unchecked code go unchecked, since %s. "
             "PALLOC_OPTIONS=check_libraries=0 accepts this\n",
             reason);
}

/* A process may have several copies of the runtime. A shared one serves it only as its malloc. */
static bool is_in_charge(void) {
#if defined(PALLOC_GUEST)
  return false;
#elif defined(PALLOC_SHARED_LIBRARY)
  struct loaded heap = loaded_defining("malloc");
  if (loaded_holds(&heap, (uintptr_t)&is_on))
    return true;
  if (&__palloc_check_libraries && !loaded_definition(&heap, "palloc_malloc"))
    say_why_not("this program has a malloc of its own. Build it with the system's");
  return false;
#else
  if (os_auxiliary_value(AT_BASE) || loaded_libc().path[0])
    return true;
  /* If a flag asked, the driver has said this. */
  if (options()->check_libraries == 1)
    say_why_not("this program is static. Link it without -static");
  return false;
#endif
}

static void find_own_code(void) {
  struct loaded module = loaded_at((uintptr_t)interposer_stubs);
  const Elf64_Phdr *code = loaded_segment_at(&module, (uintptr_t)interposer_stubs);
  own_code_start = own_text_start ? (uintptr_t)own_text_start : module.bias + code->p_vaddr;
  own_code_size = own_text_start ? (uintptr_t)own_text_end - own_code_start : code->p_memsz;
}

/* The first allocation comes before the first thread, and mostly before any constructor's end. */
void entry_start_checks(void) {
  if (!IS_FIRST_TIME() || !is_wanted() || !is_in_charge())
    return;
  is_on = true;
  find_own_code();
  checks_whole_strings = options()->strict_string_checks;
  interposer_checks_overlaps = options()->as_asan;
  if (options()->as_asan) /* Any memory may be poisoned. */
    store_relaxed(bounded_span, UINTPTR_MAX);
  if (!interposer_step_in())
    say_why_not("mprotect is forbidden. Allow it in this program's sandbox");
  if (options()->as_asan)
    allocators_tag_all_calls();
}

#ifdef PALLOC_SHARED_LIBRARY
/* If the program has its own malloc, nothing else would start us, to say so. */
__attribute__((constructor(101))) static void start_if_preloaded(void) {
  if (&__palloc_check_libraries)
    entry_start_checks();
}
#endif

static int count_loads(struct dl_phdr_info *module, size_t size, void *count) {
  (void)size;
  *(uint64_t *)count = module->dlpi_adds;
  return 1;
}

void interposer_meet_module(uintptr_t address_in_module) {
  entry_start_checks();
  if (!is_on)
    return;
  store_relaxed(bounded_span, UINTPTR_MAX);

  /* Each file of a module comes here. */
  static struct loaded latest;
  static uint64_t loads_by_then;
  uint64_t loads = 0;
  dl_iterate_phdr(count_loads, &loads);
  if (loads == loads_by_then && loaded_holds(&latest, address_in_module))
    return;
  loads_by_then = loads;
  latest = loaded_at(address_in_module);
  interposer_let_pass(&latest);
}

void interposer_meet_full_level(void) {
  if (is_on)
    allocators_tag_all_calls();
}
