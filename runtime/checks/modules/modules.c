/* What happens as a checked module is loaded and unloaded. The loader runs one at a time. */
#include "checks/host/host.h"
#include "checks/libc/callees.h"
#include "checks/slow_path/permits.h"
#include "objects/dead.h"
#include "report/report.h"
#include "report/trace.h"
#include "sweep/sweep.h"

#ifdef __x86_64__
#include <cpuid.h>

/* For the stubs: whether they can use XSAVE, or only FXSAVE. */
INTERNAL bool palloc_has_xsave;

static void detect_xsave(void) {
  unsigned eax, ebx, ecx, edx;
  __cpuid(1, eax, ebx, ecx, edx);
  palloc_has_xsave = ecx & bit_OSXSAVE;
}
#endif

static void start_checks(void) {
  static bool started;
  if (started)
    return;
  started = true;
#ifdef __x86_64__
  detect_xsave();
#endif
  permits_start();
  index_callees();
}

void __palloc_checked_code_needs_libpalloc2_v1(const struct palloc_global *globals, size_t count) {
  if (start_module_elsewhere(globals, count))
    return;
  start_checks();
  report_watch_signals();
  trace_forget_rules();
  palloc_version_1_modules++;
  uintptr_t origin = (uintptr_t)globals;
  for (size_t i = 0; i < count; i++)
    register_variable(origin + globals[i].base, globals[i].size,
                      (const struct palloc_variable *)(origin + globals[i].variable));
}

void __palloc_announce_level(uintptr_t level) { sweep_start(level >= PALLOC_LEVEL_FULL); }

void __palloc_unregister_globals(const struct palloc_global *globals, size_t count) {
  for (size_t i = 0; i < count; i++)
    unregister_variable((uintptr_t)globals + globals[i].base);
}
