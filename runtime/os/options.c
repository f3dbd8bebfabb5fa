/* Gathers the options: Palloc's own, and those of the sanitizers that it stands in for. */
#include "os/options.h"
#include "os/program_functions.h"

#include "os/environment.h"
#include "os/link_notes.h"
#include "os/option_foreign.h"
#include "os/option_parser.h"
#include "os/syscall.h"
#include "os/syslog.h"
#include "os/thread.h"

#include <pthread.h>
#include <string.h>

enum { SETTING_CAPACITY = 3 * OPTION_PATH_CAPACITY, MAX_SETTINGS = 8 };

#define LEAK_DEFAULTS "detect_leaks=1:record_stacks=1:max_leaks=0"
#define ADDRESS_DEFAULTS                                                                           \
  LEAK_DEFAULTS ":detect_stack_use_after_return=1:handle_sigbus=1:handle_sigfpe=1"                 \
                ":dump_registers=1:check_malloc_usable_size=1:stack_trace_format=DEFAULT"          \
                ":detect_odr_violation=2:max_malloc_fill_size=4096"
enum { ADDRESS_STATUS = 1 };

#ifdef HEAP_HAS_CELLS /* in which samples are kept */
#define CAN_SAMPLE true
#else
#define CAN_SAMPLE false
#endif

/* A fuzzer is to repeat its run from a seed, so the clock must not choose its addresses. */
#define FUZZER_DEFAULTS "sweep_percent=0"
PROGRAM_MAY_DEFINE int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The pass defines this in each module that is compiled with -fsanitize=address. */
extern PROGRAM_MAY_DEFINE const char __palloc_as_asan;

/* The thread that moves `state` to READING writes the values, which are read-only once READY. */
static enum { UNREAD, READING, READY } state;
static uintptr_t reader; /* relaxed atomic */

/* Values point into these buffers for good. Pages that stay unused cost nothing. */
static struct text new_setting(void) {
  static char buffers[MAX_SETTINGS][SETTING_CAPACITY];
  static size_t count;
  return text_in(buffers[count++], SETTING_CAPACITY);
}

static void read_setting(const char *source, enum option_dialect dialect, struct text setting) {
  if (setting.truncated)
    option_reject(source, "longer than %d bytes", SETTING_CAPACITY - 1);
  option_parse((struct option_source){source, dialect, 0}, setting.data);
}

static void read_text(const char *source, enum option_dialect dialect, const char *text) {
  struct text setting = new_setting();
  text_append(&setting, "%s", text ? text : "");
  read_setting(source, dialect, setting);
}

static void read_function(const char *name, enum option_dialect dialect,
                          const char *(*text)(void)) {
  if (text)
    read_text(name, dialect, text());
}
#define READ_FUNCTION(name, dialect) read_function(#name, dialect, OF_PROGRAM(name))

static void read_variable(const char *name, enum option_dialect dialect) {
  struct text setting = new_setting();
  environment_copy(name, &setting);
  read_setting(name, dialect, setting);
}

static void read_symbolizer_path(void) {
  static char buffer[OPTION_PATH_CAPACITY];
  struct text path = text_in(buffer, sizeof buffer);
  environment_copy("ASAN_SYMBOLIZER_PATH", &path);
  if (!option_values.external_symbolizer_path[0])
    option_values.external_symbolizer_path = path.data;
}

static bool has_variable(const char *name) {
  char buffer[2];
  struct text value = text_in(buffer, sizeof buffer);
  environment_copy(name, &value);
  return value.length;
}

/* In compiler-rt's order, where the later one wins. */
static void read_sanitizer_options(void) {
  bool as_asan = option_values.as_asan;
  enum option_dialect leak_dialect =
      option_values.as_lsan ? DIALECT_LSAN : DIALECT_LSAN_SUPPRESSIONS;
  if (option_values.as_lsan)
    read_text("the defaults", DIALECT_LSAN, as_asan ? ADDRESS_DEFAULTS : LEAK_DEFAULTS);
  if (as_asan && !option_is_pinned(&option_values.quarantine_size_mb))
    option_values.quarantine_size_mb = OPTION_UNSET;
  if (as_asan && !option_is_pinned(&option_values.detect_write_after_free))
    option_values.detect_write_after_free = true;
  if (as_asan)
    READ_FUNCTION(__asan_default_options, DIALECT_ASAN);
  READ_FUNCTION(__lsan_default_options, leak_dialect);
  if (as_asan) {
    read_symbolizer_path();
    read_variable("ASAN_OPTIONS", DIALECT_ASAN);
  }
  read_variable("LSAN_OPTIONS", leak_dialect);
}

/* The defaults that depend on other options. */
static void derive_defaults(void) {
  struct options *values = &option_values;
  if (values->as_asan && values->exitcode == OPTION_UNSET && !option_is_pinned(&values->exitcode)) {
    values->exitcode = ADDRESS_STATUS;
    values->recovers = link_has_note(LINK_NOTE_recover);
  }
  bool lacks_mb = values->quarantine_size_mb == OPTION_UNSET ||
                  (!values->quarantine_size_mb && !option_is_pinned(&values->quarantine_size_mb));
  if (lacks_mb && values->quarantine_size && values->quarantine_size != OPTION_UNSET)
    values->quarantine_size_mb = (unsigned)(align_up(values->quarantine_size, MIB) / MIB);
  values->quarantines_by_site = values->quarantine_size_mb == OPTION_UNSET;
  if (values->quarantines_by_site)
    values->quarantine_size_mb = 0;
  values->leaks_by_signal_only = values->profile_signal && !values->detect_leaks &&
                                 !values->as_lsan && !option_is_pinned(&values->detect_leaks);
  values->detect_leaks |= values->leaks_by_signal_only;
  values->record_stacks |= values->profile_signal && !(CAN_SAMPLE && values->profile_interval);
  /* A suppression matches the stack of an allocation. */
  if (values->detect_leaks &&
      (values->suppressions[0] || OF_PROGRAM(__lsan_default_suppressions)) &&
      !option_is_pinned(&values->record_stacks))
    values->record_stacks = true;
  if (values->detect_write_after_free && option_is_pinned(&values->detect_write_after_free)) {
    values->record_stacks = true;
    values->hold_freed = option_or(values->hold_freed, true);
  }
  /* To AddressSanitizer, these two turn off more than the test for an overlap. */
  values->checks_str = values->replace_str || option_is_pinned(&values->replace_str);
  if (!values->replace_intrin && !option_is_pinned(&values->replace_intrin))
    values->intercept_intrin = false;
  values->suppressions_are_ours = option_is_pinned(&values->suppressions);
}

/* A server may change directory long before its first report. */
static void complete_log_path(void) {
  static char buffer[OPTION_PATH_CAPACITY];
  const char *given = option_values.log_path;
  if (!given[0] || !strcmp(given, "stderr") || !strcmp(given, "stdout"))
    return;
  bool anchored =
      given[0] != '/' && os_syscall(SYS_getcwd, buffer, sizeof buffer) > 0 && buffer[0] == '/';
  struct text path = {buffer, sizeof buffer, anchored ? strlen(buffer) : 0, false};
  text_append(&path, "%s%s", anchored ? "/" : "", given);
  if (option_values.log_exe_name)
    text_append(&path, ".%s", option_program_name());
  if (!path.truncated)
    option_values.log_path = buffer;
}

static void read_options(void) {
  struct options *values = &option_values;
  READ_FUNCTION(__palloc_default_options, DIALECT_PALLOC);
  read_variable("PALLOC_OPTIONS", DIALECT_PALLOC);
  values->as_asan =
      option_or(values->as_asan, &__palloc_as_asan || link_has_note(LINK_NOTE_address));
  values->as_lsan = values->as_asan || link_has_note(LINK_NOTE_leak);
  if (LLVMFuzzerTestOneInput)
    read_text("the defaults", DIALECT_LSAN, FUZZER_DEFAULTS);
  if (values->as_lsan || values->detect_leaks)
    read_sanitizer_options();
  option_reject_unknown();
  if (strlen(values->syslog_path) > SYSLOG_MAX_PATH)
    option_reject("syslog_path", "the path of a socket has at most %d bytes", SYSLOG_MAX_PATH);
  values->is_systemd_unit = has_variable("INVOCATION_ID");
  derive_defaults();
  complete_log_path();
  if (values->help)
    option_print_help();
  option_print_passed_over(values->verbosity);
}

static NOINLINE void read_or_wait(void) {
  KEEP_ERRNO;
  uintptr_t self = (uintptr_t)pthread_self();
  __typeof__(state) expected = UNREAD;
  if (__atomic_compare_exchange_n(&state, &expected, READING, false, __ATOMIC_ACQUIRE,
                                  __ATOMIC_ACQUIRE)) {
    store_relaxed(reader, self);
    read_options();
    store_release(state, READY);
  }
  unsigned round = 0;
  /* The reader maps files and calls the program's functions, and so may come here again. */
  while (load_acquire(state) != READY && load_relaxed(reader) != self)
    os_wait_politely(&round);
}

const struct options *options(void) {
  if (load_acquire(state) != READY)
    read_or_wait();
  return &option_values;
}
