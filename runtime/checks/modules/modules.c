/* What happens as a checked module is loaded and unloaded. The loader runs one at a time. */
#include "checks/host/host.h"
#include "checks/interposer/interposer.h"
#include "checks/libc/callees.h"
#include "checks/slow_path/permits.h"
#include "heap/heap.h"
#include "objects/abandoned.h"
#include "objects/fate.h"
#include "os/loaded.h"
#include "os/options.h"
#include "report/outline.h"
#include "report/report.h"
#include "report/trace.h"
#include "room/room.h"
#include "sweep/sweep.h"

#ifdef __x86_64__
#include <cpuid.h>

/* For the stubs: whether they can use XSAVE, or only FXSAVE. */
INTERNAL bool palloc_has_xsave;

#endif

static void start_checks(void) {
#ifdef __x86_64__
  unsigned eax, ebx, ecx, edx;
  __cpuid(1, eax, ebx, ecx, edx);
  palloc_has_xsave = ecx & bit_OSXSAVE;
#endif
  permits_start();
  follow_abandoned_frames();
  index_callees();
  host_warn_of_own_malloc();
}

/* Both take a palloc_global, which in a note is not aligned, and what its offsets count from. */
static void begin_global(uintptr_t start, const void *entry) {
  struct palloc_global global;
  memcpy(&global, entry, sizeof global);
  object_begin(start + global.base, global.size,
               (const struct palloc_variable *)(start + global.variable), OBJECT_GLOBAL);
}

static void end_global(uintptr_t start, const void *entry) {
  struct palloc_global global;
  memcpy(&global, entry, sizeof global);
  object_end(start + global.base, STATE_GONE);
}

void __palloc_checked_code_needs_libpalloc2_v1(const struct palloc_global *globals, size_t count) {
  if (start_module_elsewhere(globals, count))
    return;
  interposer_meet_module(CALLER);
  if (IS_FIRST_TIME())
    start_checks();
  host_warn_of_production_code(CALLER);
  outline_meet_module(false);
  report_watch_signals();
  trace_forget_rules();
  palloc_version_1_modules++;
  for (size_t i = 0; i < count; i++)
    begin_global((uintptr_t)globals, &globals[i]);
}

/* The plain fast paths do not paint, so no object may be painted while they are open. */
static void start_room_table(void) {
  if (!options()->room_table || !host_follow_limits())
    return;
  heap_freeze();
  if (room_reserve())
    heap_close_fast_paths();
  heap_thaw();
}

void __palloc_checked_code_needs_libpalloc2_v2(struct palloc_room_view *view) {
  if (!view)
    return;
  if (IS_FIRST_TIME())
    start_room_table();
  room_add_view(view);
}

void __palloc_remove_room_view(struct palloc_room_view *view) { room_remove_view(view); }

void __palloc_announce_level(uintptr_t level) {
  outline_meet_module(level >= PALLOC_LEVEL_FULL);
  sweep_start(level >= PALLOC_LEVEL_FULL);
  if (level >= PALLOC_LEVEL_FULL)
    interposer_meet_full_level();
}

void __palloc_unregister_globals(const struct palloc_global *globals, size_t count) {
  for (size_t i = 0; i < count; i++)
    end_global((uintptr_t)globals, &globals[i]);
}

/* A table of globals keeps them all from --gc-sections, and GNU ld also keeps each section that a
 * __start_ symbol names. So most are in ELF notes, which nothing refers to. */
static void visit_noted_globals(const void *in_module, void (*visit)(uintptr_t, const void *)) {
  struct loaded module = loaded_at((uintptr_t)in_module);
  loaded_visit_notes(&module, PALLOC_NOTE_NAME, PALLOC_NOTE_GLOBAL, sizeof(struct palloc_global),
                     visit);
}

void __palloc_start_variables(size_t *users, uintptr_t flags) {
  palloc_version_1_modules--;
  if (option_or(options()->detect_stack_use_after_return, flags & PALLOC_WANTS_FAKE_STACK))
    fake_stack_start();
  if (users && ++*users == 1)
    visit_noted_globals(users, begin_global);
}

void __palloc_stop_variables(size_t *users) {
  if (--*users == 0)
    visit_noted_globals(users, end_global);
}
