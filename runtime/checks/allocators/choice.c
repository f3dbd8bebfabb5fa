/* Chooses the functions that get stand-ins, as modules are loaded. The loader runs one at a time.
 *
 * A stand-in does the work of its original without calling it. So the original must be one whose
 * work is known: ours, libc's, the C++ library's, or that of the host's heap. */
#include "checks/allocators/stand_ins.h"
#include "checks/host/bindings.h"
#include "checks/host/host.h"
#include "checks/libc/callees.h"
#include "malloc/entry.h"
#include "malloc/operators.h"
#include "objects/heap_objects.h"
#include "objects/host_blocks.h"
#include "objects/shadow.h"
#include "os/loaded.h"
#include "os/options.h"
#include "palloc.h"

#include <string.h>

enum group { CORE, EXTRA, COPY, OPERATOR, NOTHROW };

#define ALLOCATOR(name, symbol, group)                                                             \
  void bound_##name(void) __asm__(symbol) __attribute__((weak, visibility("default")));
#include "checks/allocators/table.def"
#undef ALLOCATOR

/* Each as the loader has bound it, or NULL. host_follow_frees may bind some anew. */
static const volatile struct {
  void *function;
  enum group group;
} rows[ALLOCATOR_COUNT] = {
#define ALLOCATOR(name, symbol, group) {bound_##name, group},
#include "checks/allocators/table.def"
#undef ALLOCATOR
};

static struct loaded module_of(enum allocator_row row) {
  return loaded_at((uintptr_t)behind_interposer(rows[row].function));
}

static bool is_in_file(enum allocator_row row, const char *start_of_name) {
  const char *path = module_of(row).path, *slash = strrchr(path, '/');
  return !strncmp(slash ? slash + 1 : path, start_of_name, strlen(start_of_name));
}

static bool malloc_is_ours(void) {
  /* The prefixed names may be bound to the other heap. */
  struct loaded heap = module_of(ROW_malloc);
  return loaded_holds(&heap, (uintptr_t)rows) && rows[ROW_malloc].function == palloc_malloc &&
         rows[ROW_free].function == palloc_free && rows[ROW_calloc].function == palloc_calloc &&
         rows[ROW_realloc].function == palloc_realloc &&
         rows[ROW_aligned_alloc].function == palloc_aligned_alloc;
}

static bool is_known(enum allocator_row row) {
  void *function = rows[row].function;
  switch (rows[row].group) {
  case CORE:
    return true;
  case EXTRA:
    return stand_ins_use_host || entry_is_default(function);
  case COPY:
    return is_in_file(row, "libc.so");
  default:
    return is_default_operator(function) || is_in_file(row, "libstdc++.so") ||
           is_in_file(row, "libc++.so") || is_in_file(row, "libc++abi.so");
  }
}

static bool operators_are_known(void) {
  for (enum allocator_row row = 0; row < ALLOCATOR_COUNT; row++)
    if (rows[row].group == OPERATOR && !is_known(row))
      return false;
  return true;
}

static void turn_on(bool with_operators) {
  for (enum allocator_row row = 0; row < ALLOCATOR_COUNT; row++)
    if ((with_operators || rows[row].group < OPERATOR) && is_known(row))
      store_release(__palloc_allocators[row].original, rows[row].function);
}

static void note_operator(const struct binding *binding, void *is_bound) {
  *(bool *)is_bound |= !strcmp(binding->name, "_Znwm") || !strcmp(binding->name, "_ZdlPv");
}

/* A library that is bound to its own operators seems to us to call malloc and free. */
static bool keeps_own_operators(const struct loaded *module, const void *unused) {
  (void)unused;
  bool is_bound = false;
  if (!loaded_definition(module, "_ZdlPv") || loaded_definition(module, "palloc_malloc"))
    return false;
  loaded_visit_bindings_of(module, note_operator, &is_bound);
  return !is_bound;
}

static bool has_met_operators, wants_all_calls;

static void tag_all_calls_if_due(void) {
  if (wants_all_calls && (has_met_operators || loaded_defining("_ZSt9terminatev").segments) &&
      IS_FIRST_TIME() && wrong_frees_are_reported() && malloc_is_ours() && operators_are_known() &&
      !loaded_find(keeps_own_operators, NULL).segments) {
    entry_start();
    operators_tell_origins();
  }
}

void allocators_tag_all_calls(void) {
  if (wants_all_calls)
    return;
  wants_all_calls = true;
  tag_all_calls_if_due();
}

static void look_for_host(void) {
  if (!RUNTIME_MAY_HAVE_HOST || !IS_FIRST_TIME())
    return;
  stand_ins_use_host = !malloc_is_ours() && host_follow_frees(rows[ROW_malloc].function);
  if (stand_ins_use_host) {
    host_blocks_start();
    turn_on(operators_are_known());
  }
}

void __palloc_offer_allocator(void **callee) {
  look_for_host();
  for (enum allocator_row row = 0; stand_ins_use_host && *callee && row < ALLOCATOR_COUNT; row++) {
    if (*callee == __palloc_allocators[row].original) {
      struct loaded module = loaded_at((uintptr_t)callee);
      loaded_overwrite(&module, callee, (uintptr_t)stand_in_for_production(row));
      return;
    }
  }
}

void __palloc_announce_allocators(uintptr_t flags) {
  if (flags & PALLOC_DEFINES_OPERATORS)
    record_replaced_operators();
  if (flags && !(flags & PALLOC_ASKS_FOR_COOKIES))
    store_relaxed(poison_excuses.cookie_reads, true);

  look_for_host();

  /* On our own heap only C++ can free wrongly, so a C program never gets here. */
  if (flags & PALLOC_CALLS_OPERATORS && !has_met_operators) {
    has_met_operators = true;
    bool guards_cookies = flags & PALLOC_ASKS_FOR_COOKIES && options()->poison_array_cookie;
    if ((wrong_frees_are_reported() || guards_cookies) && malloc_is_ours() &&
        operators_are_known()) {
      entry_start();
      add_heap_duties(DUTY_TAGS);
      turn_on(true);
    }
    tag_all_calls_if_due();
  }
}
