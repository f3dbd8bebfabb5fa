/* The death callback, report path and stack printing of <sanitizer/common_interface_defs.h>.
 * Where compiler-rt is linked, its versions win; report/compiler_rt.h tells how we follow them. */
#include "os/text.h"
#include "report/compiler_rt.h"
#include "report/ending.h"
#include "report/frames.h"
#include "report/session.h"

EXPORT_REPLACEABLE void __sanitizer_set_death_callback(void (*callback)(void)) {
  ending_set_death_callback(callback);
}

EXPORT_REPLACEABLE void __asan_set_death_callback(void (*callback)(void)) {
  __sanitizer_set_death_callback(callback);
}

EXPORT_REPLACEABLE int __sanitizer_acquire_crash_state(void) { return IS_FIRST_TIME(); }

/* Palloc keeps nothing open that it could prepare here. */
EXPORT_REPLACEABLE void __sanitizer_sandbox_on_notify(void *arguments) { (void)arguments; }

EXPORT_REPLACEABLE void __sanitizer_set_report_path(const char *path) { text_log_to_path(path); }

EXPORT_REPLACEABLE void __sanitizer_set_report_fd(void *fd) { text_log_to_fd((int)(intptr_t)fd); }

EXPORT_REPLACEABLE const char *__sanitizer_get_report_path(void) { return text_log_file(); }

static void print_stack(void *pc) { frames_print_current(*(const uintptr_t *)pc); }

EXPORT_REPLACEABLE void __sanitizer_print_stack_trace(void) {
  uintptr_t pc = CALLER;
  session_run(print_stack, &pc);
}
