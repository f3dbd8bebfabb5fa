/* Puts functions of ours in front of the host's free and realloc.
 *
 * A seal alone cannot do: a block that is freed and allocated again, or grown in place, can look
 * just as it did. */
#include "checks/host/host.h"

#include "checks/host/bindings.h"
#include "checks/host/following.h"
#include "malloc/entry.h"
#include "objects/host_blocks.h"
#include "os/options.h"
#include "os/text.h"
#include "palloc2/fast_path.h"

#include <stdlib.h>
#include <string.h>

static void *(*host_reallocarray)(void *p, size_t count, size_t size);

static void followed_free(void *p) {
  if (!host_take_back(p, CALLER))
    host_heap.free(p);
}

static void *followed_realloc(void *p, size_t size) {
  return host_disown(p, CALLER) ? fail_with(ENOMEM) : host_heap.realloc(p, size);
}

static void *followed_reallocarray(void *p, size_t count, size_t size) {
  return host_disown(p, CALLER) ? fail_with(ENOMEM) : host_reallocarray(p, count, size);
}

static size_t followed_usable_size(void *p) {
  size_t size;
  return host_block_size(p, &size) ? size : host_heap.usable_size(p);
}

static struct followed functions[] = {
    {.name = "free", .ours = followed_free, .kept_in = &host_heap.free},
    {.name = "realloc", .ours = followed_realloc, .kept_in = &host_heap.realloc},
    {.name = "reallocarray", .ours = followed_reallocarray, .kept_in = &host_reallocarray},
    {.name = "malloc_usable_size", .ours = followed_usable_size, .kept_in = &host_heap.usable_size},
    /* The size that these are given would leave out our padding. */
    {.name = "free_sized", .ours = followed_free},
    {.name = "free_aligned_sized", .ours = followed_free},
};

/* True of a malloc that only wraps ours. Its objects have their bounds already. */
static bool malloc_leads_to_our_heap(void) {
  void *probe = malloc(1);
  bool leads = heap_find_live((uintptr_t)probe).base;
  free(probe);
  return leads;
}

bool host_follow_frees(const void *bound_malloc) {
  unsigned wish = options()->check_host_heap;
  if (!wish || malloc_leads_to_our_heap())
    return false;
  struct loaded heap = loaded_at((uintptr_t)bound_malloc), libc = loaded_libc();
  if (!loaded_definition(&heap, "malloc")) /* it is the program's stub */
    heap = loaded_defining("malloc");
  host_heap.is_glibc = loaded_is_same(&heap, &libc);
  follow_find(&heap, functions, COUNT_OF(functions));
  const char *obstacle = NULL;
  if (!host_heap.free || !host_heap.realloc)
    obstacle = "its malloc, free and realloc are not plain functions of one module";
  else if (!*heap.path && wish == OPTION_UNSET)
    obstacle = "it calls a free of its own (PALLOC_OPTIONS=check_host_heap=1 overrides this)";
  else if (!follow_step_in(&heap, functions, COUNT_OF(functions)) && wish == OPTION_UNSET)
    obstacle = "mprotect is forbidden (PALLOC_OPTIONS=check_host_heap=1 overrides this)";
  if (obstacle)
    text_print("Palloc: heap objects go unchecked in this program, since %s\n", obstacle);
  return !obstacle;
}

/* Under --wrap, lld binds even our own mention of malloc to this. */
PROGRAM_MAY_DEFINE void *__wrap_malloc(size_t size);

/* Trying the program's malloc would tell more, but it may not be ready, or may count its calls. */
void host_warn_of_own_malloc(void) {
  if (RUNTIME_MAY_HAVE_HOST)
    return;
  void *(*volatile bound)(size_t) = malloc;
  if (bound != entry_malloc && bound != __wrap_malloc && options()->check_host_heap)
    text_print("Palloc: heap objects go unchecked in this program, since it links a malloc of its "
               "own. Link it without that allocator. If that is intended, or passes its calls on "
               "to palloc_malloc, set PALLOC_OPTIONS=check_host_heap=0\n");
}

/* Code of the other levels, and that for a library, has its calls to a host's malloc followed. */
static void note_following(const struct binding *binding, void *is_followed) {
  *(bool *)is_followed |= !strcmp(binding->name, "__palloc_announce_level") ||
                          !strcmp(binding->name, "__palloc_offer_allocator");
}

void host_warn_of_production_code(uintptr_t address) {
  void *(*volatile bound)(size_t) = malloc;
  if (!RUNTIME_MAY_HAVE_HOST || bound == entry_malloc || !options()->check_host_heap)
    return;
  struct loaded program = loaded_program();
  if (!loaded_holds(&program, address) || !IS_FIRST_TIME())
    return;
  bool is_followed = false;
  loaded_visit_bindings_of(&program, note_following, &is_followed);
  if (!is_followed && !malloc_leads_to_our_heap())
    text_print("Palloc: heap objects go unchecked in this program, since another malloc comes "
               "before Palloc's. Run it without that allocator, or compile it with -fPIC. If that "
               "is intended, set PALLOC_OPTIONS=check_host_heap=0\n");
}
