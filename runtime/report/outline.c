/* Keeps the facts and the text of the latest report, and hands them to the program. */
#include "report/outline.h"

#include "os/options.h"
#include "os/program_functions.h"
#include "os/sandbox.h"
#include "os/text_file.h"
#include "report/compiler_rt.h"
#include "report/frames.h"
#include "report/landmarks.h"
#include "report/mappings.h"
#include "report/session.h"
#include "report/symbolizer.h"
#include "stacks/unwinding.h"

#include <limits.h>
#include <string.h>

enum { TRANSCRIPT_CAPACITY = 64 << 10, SUMMARY_CAPACITY = 3 * PATH_MAX };

static void (*report_callback)(const char *report); /* atomic */

/* These belong to the session. */
static struct report_facts latest;
static struct text transcript;

const struct report_facts *outline_latest(void) { return &latest; }

const char *outline_tool(void) { return options()->as_asan ? "AddressSanitizer" : "Palloc"; }

const char *outline_text(void) { return transcript.data; }

static bool has_module, has_module_above_harden; /* relaxed atomics */

void outline_meet_module(bool is_above_harden) {
  store_relaxed(*(is_above_harden ? &has_module_above_harden : &has_module), true);
}

bool outline_is_for_production(void) {
  return load_relaxed(has_module) && !load_relaxed(has_module_above_harden) && !options()->as_lsan;
}

void outline_set_callback(void (*callback)(const char *report)) {
  store_release(report_callback, callback);
}

static void locate_frame(void *unused) {
  (void)unused;
  struct stack_frame frame;
  if (frames_may_use_unwinder() && find_frame_at(latest.pc, &frame)) {
    latest.stack_pointer = frame.sp;
    latest.frame_pointer = frame.registers[0];
  }
}

static void tell_of_error(void *unused) {
  (void)unused;
  void (*tell)(void) = OF_PROGRAM(__asan_on_error);
  if (tell)
    tell();
}

void outline_begin(struct report_facts facts) {
  static char buffer[TRANSCRIPT_CAPACITY];
  latest = facts;
  /* A seccomp filter may punish a new process with death, and the report would be lost. */
  if (outline_is_for_production() && (os_has_seen_filter() || !options()->symbolize))
    symbolizer_forgo();
  landmark_before_report();
  session_try(locate_frame, NULL);
  session_try(tell_of_error, NULL);
  transcript = text_in(buffer, sizeof buffer);
  text_log_copy_to(&transcript);
}

static void hand_over_text(void *unused) {
  (void)unused;
  void (*callback)(const char *) = load_acquire(report_callback);
  if (callback)
    callback(transcript.data);
}

static bool print_mapping(const struct mapping *mapping, void *unused) {
  (void)unused;
  text_print("\t%p-%p\t%s\n", (void *)mapping->start, (void *)mapping->end, mapping->name);
  return true;
}

void outline_print_mappings(void) {
  text_print("Process memory map follows:\n");
  mappings_walk(print_mapping, NULL);
  text_print("End of process memory map.\n");
}

static void print_command_line(void) {
  static char words[TRANSCRIPT_CAPACITY];
  long length = read_file_into("/proc/self/cmdline", words, sizeof words - 1);
  text_print("\nCommand: ");
  for (const char *word = words; word - words < length; word += strlen(word) + 1)
    text_print("%s ", word);
  text_print("\n\n");
}

void outline_end(void) {
  if (options()->print_cmdline)
    print_command_line();
  if (options()->print_module_map == 2)
    outline_print_mappings();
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
