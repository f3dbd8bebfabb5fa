/* Acts on the options that concern the whole process, and passes on those that compiler-rt needs.
 */
#include "os/option_parser.h"
#include "os/text.h"
#include "report/compiler_rt.h"
#include "report/ending.h"

#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { PARSER_WORDS = 32 /* far more than it has */ };

void __sanitizer_set_report_path(const char *path);

static void pass_on_text(void *parser, const char *name, const char *value) {
  static char buffer[2 * OPTION_PATH_CAPACITY];
  struct text setting = text_in(buffer, sizeof buffer);
  char quote = strchr(value, '"') ? '\'' : '"';
  text_append(&setting, "%s=%c%s%c", name, quote, value, quote);
  if (value[0] && !strchr(value, quote))
    compiler_rt_parse(parser, setting.data, NULL);
}

static void pass_on_number(void *parser, const char *name, unsigned value) {
  char buffer[sizeof "4294967295"];
  struct text digits = text_in(buffer, sizeof buffer);
  text_append(&digits, "%u", value);
  if (value)
    pass_on_text(parser, name, digits.data);
}

/* It holds the counters of -fsanitize-coverage, replaces sigaction, and prints UBSan's stacks. */
static void pass_on_options(const struct options *chosen) {
  uintptr_t parser[PARSER_WORDS] = {0};
  compiler_rt_make_parser(parser);
  compiler_rt_add_common_flags(parser, compiler_rt_common_flags);
#define PASS_ON(kind, name) pass_on_##kind(parser, #name, chosen->name)
  PASS_ON(number, coverage);
  PASS_ON(text, coverage_dir);
  PASS_ON(text, cov_8bit_counters_out);
  PASS_ON(text, cov_pcs_out);
  PASS_ON(number, dedup_token_length);
  PASS_ON(text, stack_trace_format);
  PASS_ON(text, strip_path_prefix);
#define KEEP_HANDLER(name) pass_on_number(parser, #name, option_keeps_handler(&chosen->name) * 2)
  KEEP_HANDLER(handle_segv);
  KEEP_HANDLER(handle_sigbus);
  KEEP_HANDLER(handle_sigfpe);
  KEEP_HANDLER(handle_sigill);
  KEEP_HANDLER(handle_sigtrap);
  KEEP_HANDLER(handle_abort);
}

/* Beside AddressSanitizer, UndefinedBehaviorSanitizer shares its log and its way of ending. */
static void share_log_and_ending(const struct options *chosen) {
  if (chosen->log_path[0] && strcmp(chosen->log_path, "stderr") != 0) {
    __sanitizer_set_report_path(chosen->log_path);
    text_log_to_path("stderr"); /* which stands for compiler-rt's log */
  }
  if (compiler_rt_add_die_callback && (chosen->abort_on_error || chosen->exitcode != 1))
    compiler_rt_add_die_callback(ending_exit_if_asked);
}

__attribute__((constructor(101))) static void start(void) {
  const struct options *chosen = options();
  bool has_parser = compiler_rt_make_parser && compiler_rt_add_common_flags && compiler_rt_parse;
  if (has_parser)
    pass_on_options(chosen);
  else if (chosen->coverage && __sanitizer_cov_dump)
    text_print("Palloc: warning: coverage=1 is not honoured by libpalloc2.so; set it in "
               "UBSAN_OPTIONS\n");
  if (compiler_rt_write && chosen->as_asan)
    share_log_and_ending(chosen);
  struct rlimit limit;
  if (chosen->disable_coredump && !getrlimit(RLIMIT_CORE, &limit))
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, limit.rlim_max});
  ending_pause(chosen->sleep_before_init, "before init");
  ending_pause(chosen->sleep_after_init, "after init");
}
