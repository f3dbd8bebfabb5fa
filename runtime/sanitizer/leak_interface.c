/* The functions of compiler-rt's <sanitizer/lsan_interface.h>. */
#include "leaks/excuses.h"
#include "leaks/leaks.h"
#include "report/report.h"

static const char unpaired[] = "unpaired-lsan-call";

EXPORT_REPLACEABLE void __lsan_disable(void) { excuses_begin(); }

EXPORT_REPLACEABLE void __lsan_enable(void) {
  if (!excuses_end())
    report_bad_call(unpaired, "__lsan_enable with no __lsan_disable before it", 0, CALLER);
}

EXPORT_REPLACEABLE void __lsan_ignore_object(const void *p) { excuses_add_object((uintptr_t)p); }

EXPORT_REPLACEABLE void __lsan_register_root_region(const void *p, size_t size) {
  excuses_add_region((uintptr_t)p, size);
}

EXPORT_REPLACEABLE void __lsan_unregister_root_region(const void *p, size_t size) {
  if (!excuses_remove_region((uintptr_t)p, size))
    report_bad_call(unpaired, "__lsan_unregister_root_region of a region that is not registered",
                    (uintptr_t)p, CALLER);
}

EXPORT_REPLACEABLE void __lsan_do_leak_check(void) { leaks_check_for_good(); }

EXPORT_REPLACEABLE int __lsan_do_recoverable_leak_check(void) { return leaks_check(); }
