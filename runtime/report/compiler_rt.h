/* Cooperation with compiler-rt, which -fsanitize=fuzzer and -fsanitize=undefined link in.
 *
 * Its definitions of the __sanitizer_* functions then win over our weak ones, so the program's
 * death callback, hooks and report path end up in its hands. We reach them through these entry
 * points, which are the same in LLVM 16 to 22. Each is NULL in a program without compiler-rt. */
#ifndef PALLOC_REPORT_COMPILER_RT_H
#define PALLOC_REPORT_COMPILER_RT_H

#include "os/basics.h"

#define COMPILER_RT(symbol) __asm__(symbol) __attribute__((weak, visibility("hidden")))

/* Runs the program's death callback, then those added here, newest first, then exits. */
void compiler_rt_die(void) COMPILER_RT("_ZN11__sanitizer3DieEv");
bool compiler_rt_add_die_callback(void (*callback)(void))
    COMPILER_RT("_ZN11__sanitizer14AddDieCallbackEPFvvE");

void compiler_rt_write(const char *text) COMPILER_RT("_ZN11__sanitizer8RawWriteEPKc");

void compiler_rt_run_malloc_hooks(void *p, size_t size)
    COMPILER_RT("_ZN11__sanitizer14RunMallocHooksEPvm");

/* Has a result, nonzero to skip the free, only where __sanitizer_ignore_free_hook exists. */
int compiler_rt_run_free_hooks(void *p) COMPILER_RT("_ZN11__sanitizer12RunFreeHooksEPv");

/* Its parser of options, and those that all its tools share. */
void compiler_rt_make_parser(void *parser) COMPILER_RT("_ZN11__sanitizer10FlagParserC1Ev");
void compiler_rt_add_common_flags(void *parser, void *flags)
    COMPILER_RT("_ZN11__sanitizer19RegisterCommonFlagsEPNS_10FlagParserEPNS_11CommonFlagsE");
void compiler_rt_parse(void *parser, const char *text, const char *source)
    COMPILER_RT("_ZN11__sanitizer10FlagParser11ParseStringEPKcS2_");
extern char compiler_rt_common_flags[] COMPILER_RT("_ZN11__sanitizer21common_flags_dont_useE");

/* Writes the .sancov files, if its option coverage is set. */
PROGRAM_MAY_DEFINE void __sanitizer_cov_dump(void);

/* Tells libFuzzer that the crash is ours to report. */
int __sanitizer_acquire_crash_state(void) __attribute__((visibility("default")));

#endif
