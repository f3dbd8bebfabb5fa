/* Clang's driver never sees -fsanitize=address, so it links none of that runtime, and for the other
 * sanitizers it links those that work alone. Only the front end is told. */
#include "sanitizers.h"

#include "config.h"

#include <string.h>
#include <unistd.h>

static const char adopted[] = "address leak pointer-compare pointer-subtract";

/* Where a vendor of clang lists the code that is not to be checked. */
static const char system_ignore_list[] =
    LLVM_BINDIR "/../lib/clang/" LLVM_MAJOR "/share/asan_ignorelist.txt";

static const struct {
  const char *flag; /* ends in = if it takes any value */
  const char *reason;
} without_meaning[] = {
    {"-fsanitize-address-field-padding=",
     "no struct is padded; --palloc-level=strict checks fields where they are"},
    {"-fsanitize-address-poison-custom-array-cookie",
     "only the global operator's cookies are guarded"},
    {"-fsanitize-address-destructor=", "a module always withdraws its globals as it is unloaded"},
    {"-fsanitize-stable-abi", "checked code has a stable ABI of its own"},
};

/* These ask for what Palloc does anyway. */
static const char already_so[] =
    "-fsanitize-address-field-padding=0 -fsanitize-address-destructor=global "
    "-fsanitize-address-globals-dead-stripping -fno-sanitize-address-globals-dead-stripping "
    "-fno-sanitize-address-poison-custom-array-cookie -fno-sanitize-address-use-odr-indicator "
    "-fsanitize-address-use-odr-indicator -fno-sanitize-stable-abi -lasan";

struct reading {
  struct command_line *line;
  struct list ignore_lists;
  const char *lookup;
};

static bool has(const struct list *names, const char *choices) {
  for (size_t i = 0; i < names->count; i++)
    if (one_of(names->items[i], choices))
      return true;
  return false;
}

/* Our own warning, which -Werror does not turn into an error. Its words must not look to CMake's
 * probes like those for an unknown flag. */
static void warn_of(const struct command_line *line, const char *flag, const char *reason) {
  if (line->has_source && !line->is_quiet)
    warn("%s has no effect with Palloc: %s", flag, reason);
}

/* The flag for the sanitizers that remain clang's, or NULL if there are none. */
static const char *without_adopted(const char *value) {
  struct list names = split(value, ",");
  if (!has(&names, adopted))
    return format("-fsanitize=%s", value);
  const char *flag = NULL;
  for (size_t i = 0; i < names.count; i++)
    if (!one_of(names.items[i], adopted))
      flag = format("%s%s%s", flag ? flag : "-fsanitize=", flag ? "," : "", names.items[i]);
  return flag;
}

static bool names_address(const char *value) {
  struct list names = split(value, ",");
  return has(&names, "address all");
}

static void drop_ignore_lists(struct reading *reading) {
  reading->ignore_lists = (struct list){0};
  reading->line->drops_system_ignore_list = true;
}

/* Reads a flag that clang needs too, for the other sanitizers. */
static void read_shared_flag(struct reading *reading, const char *word) {
  struct command_line *line = reading->line;
  const char *value;
  if ((value = after(word, "-fsanitize-ignorelist=")) ||
      (value = after(word, "-fsanitize-blacklist=")))
    list_add(&reading->ignore_lists, value);
  else if (one_of(word, "-fno-sanitize-ignorelist -fno-sanitize-blacklist"))
    drop_ignore_lists(reading);
  else if (one_of(word, "-fsanitize-recover -fno-sanitize-recover") ||
           ((after(word, "-fsanitize-recover=") || after(word, "-fno-sanitize-recover=")) &&
            names_address(strchr(word, '=') + 1)))
    line->recovers = !after(word, "-fno-");
  else if (one_of(word, "-shared-libasan -shared-libsan -static-libasan -static-libsan"))
    line->wants_shared_runtime = after(word, "-shared");
}

/* True if the flag is AddressSanitizer's alone, and so has been dealt with. */
static bool take_address_flag(struct reading *reading, const char *word) {
  struct command_line *line = reading->line;
  const char *value;
  if (one_of(word, "-fsanitize-address-use-after-scope -fno-sanitize-address-use-after-scope")) {
    line->use_after_scope = after(word, "-fno-") ? "false" : NULL;
  } else if ((value = after(word, "-fsanitize-address-use-after-return="))) {
    if (!one_of(value, "never runtime always"))
      fail("unknown value '%s' for -fsanitize-address-use-after-return; the valid ones are never, "
           "runtime and always",
           value);
    line->use_after_return = value;
  } else if (one_of(word, "-fsanitize-address-outline-instrumentation "
                          "-fno-sanitize-address-outline-instrumentation")) {
    reading->lookup = after(word, "-fno-") ? NULL : "call";
  } else if (!one_of(word, already_so)) {
    for (size_t i = 0; i < sizeof without_meaning / sizeof without_meaning[0]; i++) {
      const char *flag = without_meaning[i].flag;
      if (flag[strlen(flag) - 1] == '=' ? after(word, flag) != NULL : equal(word, flag)) {
        warn_of(line, word, without_meaning[i].reason);
        return true;
      }
    }
    return false;
  }
  return true;
}

/* Clang will see these, so it is told to forget the sanitizers that are ours. */
static void read_configured_flags(struct reading *reading, struct list *kept) {
  const struct command_line *line = reading->line;
  for (size_t i = 0; i < line->configured.count; i++) {
    const char *word = line->configured.items[i];
    struct list names = split(after(word, "-fsanitize=") ?: "", ",");
    for (size_t n = 0; n < names.count; n++)
      if (one_of(names.items[n], adopted))
        list_add(kept, format("-fno-sanitize=%s", names.items[n]));
    if (line->as_asan && !take_address_flag(reading, word))
      read_shared_flag(reading, word);
  }
}

void adopt_sanitizer_flags(struct command_line *line) {
  line->as_asan = has(&line->sanitizers, "address");
  line->as_lsan = has(&line->sanitizers, "leak");
  struct reading reading = {.line = line};
  struct list kept = {0};
  read_configured_flags(&reading, &kept);
  for (size_t i = 0; i < line->clang_arguments.count; i++) {
    const char *word = line->clang_arguments.items[i];
    const char *value = after(word, "-fsanitize=");
    if (takes_separate_value(word)) {
      add_pair(&kept, word, line->clang_arguments.items[++i]);
    } else if (value) {
      if ((word = without_adopted(value)))
        list_add(&kept, word);
    } else if (!line->as_asan) {
      list_add(&kept, word);
    } else if (!take_address_flag(&reading, word)) {
      read_shared_flag(&reading, word);
      /* Older clangs know only the second name. */
      list_add(&kept, equal(word, "-static-libasan") ? "-static-libsan" : word);
    }
  }
  line->clang_arguments = kept;
  list_add_all(&line->ignore_lists, &reading.ignore_lists);
  if (!line->lookup)
    line->lookup = reading.lookup;

  for (size_t i = 0; i < line->sanitizers.count; i++) {
    const char *name = line->sanitizers.items[i];
    if (one_of(name, "pointer-compare pointer-subtract") && !line->as_asan)
      warn_of(line, format("-fsanitize=%s", name), "it needs -fsanitize=address");
    /* Only a runtime in the executable can reach the one that such a sanitizer links. */
    if (!one_of(name, adopted))
      line->wants_shared_runtime = false;
  }
}

void add_sanitizer_flags(struct list *command, const struct command_line *line) {
  if (line->as_lsan)
    add_pair(command, "-Xclang", "-fsanitize=leak");
  if (line->as_asan) {
    add_pair(command, "-Xclang", "-fsanitize=address");
    add_plugin_option(command, "as-asan", "true");
    if (!line->drops_system_ignore_list && access(system_ignore_list, R_OK) == 0) {
      add_pair(command, "-Xclang", format("-fsanitize-system-ignorelist=%s", system_ignore_list));
      add_plugin_option(command, "ignorelist", system_ignore_list);
    }
    if (has(&line->sanitizers, "pointer-compare"))
      add_plugin_word(command, "-asan-detect-invalid-pointer-cmp");
    if (has(&line->sanitizers, "pointer-subtract"))
      add_plugin_word(command, "-asan-detect-invalid-pointer-sub");
    /* Or the optimiser may drop the only pointer to a new object, which then looks leaked. */
    add_pair(command, "-Xclang", "-fno-assume-sane-operator-new");
  }
  /* Without it, unoptimised code does not say where a scope ends. */
  bool watches_scopes = !line->level || equal(line->level, "full") || equal(line->level, "strict");
  if (!line->use_after_scope && watches_scopes)
    add_pair(command, "-Xclang", "-fsanitize-address-use-after-scope");
  add_plugin_option(command, "use-after-scope", line->use_after_scope);
  add_plugin_option(command, "use-after-return", line->use_after_return);
  /* They make it cheap to record a stack at each allocation, which a leaf never is in. */
  if (line->as_asan || line->as_lsan)
    add_pair(command, "-fno-omit-frame-pointer", "-momit-leaf-frame-pointer");
}

bool asks_for_asan_library(const struct command_line *line) {
  for (size_t i = 0; i < line->clang_arguments.count; i++) {
    const char *word = line->clang_arguments.items[i];
    const char *name = after(word + (after(word, "--") != NULL), "-print-file-name=");
    if (name && (equal(name, "libasan.so") ||
                 (after(name, "libclang_rt.asan") && equal(strrchr(name, '.'), ".so"))))
      return true;
  }
  return false;
}
