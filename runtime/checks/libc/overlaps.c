/* The rules for functions that must not write what they read. A copy onto itself is let pass, since
 * compilers make one of `*p = *p`. */
#include "checks/libc/calls.h"

#include "os/options.h"
#include "os/text.h"
#include "report/report.h"

struct byte_range {
  uintptr_t start;
  size_t size;
};

/* A fortified function has the kind of the plain one. */
static const char *overlap_kind(const char *function) {
#define KIND(name) #name "-param-overlap"
  static const char kinds[][24] = {KIND(memcpy),   KIND(mempcpy), KIND(memccpy), KIND(wmemcpy),
                                   KIND(wmempcpy), KIND(strcpy),  KIND(stpcpy),  KIND(strncpy),
                                   KIND(stpncpy),  KIND(strlcpy), KIND(strcat),  KIND(strncat),
                                   KIND(wcscpy),   KIND(wcpcpy),  KIND(wcsncpy), KIND(wcpncpy),
                                   KIND(wcslcpy),  KIND(wcscat),  KIND(wcsncat)};
#undef KIND
  function += strspn(function, "_");
  for (size_t i = 0; i < COUNT_OF(kinds); i++)
    if (strncmp(function, kinds[i], strcspn(kinds[i], "-")) == 0)
      return kinds[i];
  return "param-overlap";
}

static NOINLINE void report_overlap(const char *function, struct byte_range target,
                                    struct byte_range source, uintptr_t pc) {
  bool is_of_memory = strstr(function, "mem");
  if (!(is_of_memory ? options()->replace_intrin : options()->replace_str))
    return;
  char storage[160];
  struct text action = text_in(storage, sizeof storage);
  text_append(&action, "%s to [%p,%p) from [%p,%p), which overlap", function, (void *)target.start,
              (void *)(target.start + target.size), (void *)source.start,
              (void *)(source.start + source.size));
  uintptr_t shared = target.start > source.start ? target.start : source.start;
  struct report_object object;
  report_misuse_of(&(struct report_misuse){
      .kind = overlap_kind(function),
      .address = shared,
      .pc = pc,
      .action = action.data,
      .hint = is_of_memory
                  ? "memmove allows this. To let it pass, set PALLOC_OPTIONS=replace_intrin=0"
                  : "To let this pass, set PALLOC_OPTIONS=replace_str=0",
      .object = describe_object_at(shared, &object) ? &object : NULL});
}

/* An append writes more than it reads, and so is no copy onto itself. */
static void check_ranges(const char *function, struct byte_range target, struct byte_range source,
                         uintptr_t pc) {
  bool meet =
      source.start - target.start < target.size || target.start - source.start < source.size;
  if (meet && source.size && (target.start != source.start || target.size != source.size))
    report_overlap(function, target, source, pc);
}

void __palloc_check_overlap(uintptr_t to, uintptr_t from, size_t size, size_t row, uintptr_t pc) {
  const struct libc_function *function = function_in_row(row);
  check_ranges(function ? function->name : "memcpy", (struct byte_range){to, size},
               (struct byte_range){from, size}, pc);
}

static struct byte_range range_at(const struct libc_call *call, unsigned position,
                                  size_t characters) {
  return (struct byte_range){argument(call, position).value,
                             saturating_product(characters, call->function->character_size)};
}

void require_apart(const struct libc_call *call, const struct libc_effect *effect, size_t written,
                   size_t read) {
  check_ranges(call->function->name, range_at(call, effect->pointer, written),
               range_at(call, effect->operands[0], read), call->pc);
}

void check_overlap(struct libc_call *call, const struct libc_effect *effect) {
  if (!checks_overlaps(call))
    return;
  size_t count = count_argument(call, effect->operands[1], UNLIMITED);
  if (effect->rule == LIBC_COPY_OVERLAP)
    count = copied_length(call, effect, count);
  require_apart(call, effect, count, count);
}
