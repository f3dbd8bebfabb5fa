/* Keeps the facts and the text of the latest report, and hands them to the program. */
#include "report/outline.h"

#include "os/export.h"
#include "os/options.h"
#include "report/compiler_rt.h"
#include "report/session.h"
#include "report/trace.h"

#include <limits.h>
#include <string.h>
#include <unwind.h>

enum { TRANSCRIPT_CAPACITY = 64 << 10, SUMMARY_CAPACITY = 3 * PATH_MAX, MAX_SKIPPED_FRAMES = 64 };

PROGRAM_MAY_DEFINE void __asan_on_error(void);

static void (*report_callback)(const char *report); /* atomic */

/* These belong to the session. */
static struct report_facts latest;
static struct text transcript;

const struct report_facts *outline_latest(void) { return &latest; }

const char *outline_tool(void) { return options()->as_asan ? "AddressSanitizer" : "Palloc"; }

void outline_set_callback(void (*callback)(const char *report)) {
  __atomic_store_n(&report_callback, callback, __ATOMIC_RELEASE);
}

static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *context, void *skipped) {
  int interrupted = 0;
  uintptr_t pc = _Unwind_GetIPInfo(context, &interrupted);
  if (pc + (interrupted != 0) != latest.pc)
    return ++*(int *)skipped < MAX_SKIPPED_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
  latest.stack_pointer = _Unwind_GetCFA(context);
#if defined(__x86_64__)
  latest.frame_pointer = _Unwind_GetGR(context, 6); /* by its DWARF number */
#elif defined(__aarch64__)
  latest.frame_pointer = _Unwind_GetGR(context, 29);
#endif
  return _URC_END_OF_STACK;
}

static void find_frame(void *unused) {
  (void)unused;
  int skipped = 0;
  if (trace_has_tables())
    _Unwind_Backtrace(visit_frame, &skipped);
}

static void tell_of_error(void *unused) {
  (void)unused;
  __asan_on_error();
}

void outline_begin(struct report_facts facts) {
  static char buffer[TRANSCRIPT_CAPACITY];
  latest = facts;
  session_try(find_frame, NULL);
  if (__asan_on_error)
    session_try(tell_of_error, NULL);
  transcript = text_in(buffer, sizeof buffer);
  text_log_copy_to(&transcript);
}

static void hand_over_text(void *unused) {
  (void)unused;
  void (*callback)(const char *) = __atomic_load_n(&report_callback, __ATOMIC_ACQUIRE);
  if (callback)
    callback(transcript.data);
}

void outline_end(void) {
  text_log_copy_to(NULL);
  session_try(hand_over_text, NULL);
}

EXPORT_REPLACEABLE void __sanitizer_report_error_summary(const char *summary) {
  text_print("%s\n", summary);
}

void outline_summarize(const char *tool, const char *format, ...) {
  static char buffer[SUMMARY_CAPACITY];
  if (strcmp(tool, "Palloc") != 0)
    text_print("This report is from Palloc, which stands in for %s.\n", tool);
  if (!options()->print_summary)
    return;
  struct text line = text_in(buffer, sizeof buffer);
  text_append(&line, "SUMMARY: %s: ", tool);
  va_list arguments;
  va_start(arguments, format);
  text_append_list(&line, format, arguments);
  va_end(arguments);

  /* The function may be the program's, or compiler-rt's, which knows of no log but its own. */
  if (transcript.data)
    text_append(&transcript, "%s\n", line.data);
  text_log_copy_to(NULL);
  if (compiler_rt_write && !text_log_is_stderr())
    text_print("%s\n", line.data);
  else
    __sanitizer_report_error_summary(line.data);
}
