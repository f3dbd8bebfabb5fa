/* The functions of compiler-rt's interface with which a program poisons its memory, and a container
 * its spare capacity. */
#include "objects/operations.h"
#include "os/options.h"
#include "report/report.h"

/* The first address in [from, to) that is poisoned, freed or outside from's object; or `to`. */
static uintptr_t first_unusable(uintptr_t from, uintptr_t to) {
  struct object object = object_at(from);
  if (object.kind == OBJECT_UNKNOWN)
    return from + unpoisoned_run(&palloc_no_end, from, to - from);
  if (!object_holds(&object, from, 0))
    return from;
  return from + unpoisoned_run(object.end_word, from, smaller(to, object.end) - from);
}

EXPORT void __asan_poison_memory_region(const volatile void *start, size_t size) {
  if (options()->allow_user_poisoning)
    object_restrict((uintptr_t)start, (uintptr_t)start + size, POISON_BY_USER);
}

EXPORT void __asan_unpoison_memory_region(const volatile void *start, size_t size) {
  if (options()->allow_user_poisoning)
    object_restrict((uintptr_t)start, (uintptr_t)start + size, POISON_NONE);
}

EXPORT void *__asan_region_is_poisoned(void *start, size_t size) {
  uintptr_t from = (uintptr_t)start, to = from + smaller(size, UINTPTR_MAX - from);
  uintptr_t bad = first_unusable(from, to);
  return bad < to ? (void *)bad : NULL;
}

EXPORT int __asan_address_is_poisoned(const volatile void *address) {
  return first_unusable((uintptr_t)address, (uintptr_t)address + 1) == (uintptr_t)address;
}

struct range {
  uintptr_t from, to;
};

static struct range range_of(const void *from, const void *to) {
  return (struct range){(uintptr_t)from, (uintptr_t)to};
}

static bool is_empty(struct range range) { return range.from == range.to; }

static bool lies_within(struct range part, struct range whole) {
  return whole.from <= part.from && part.from <= part.to && part.to <= whole.to;
}

static uintptr_t clamp(uintptr_t p, struct range range) {
  return p < range.from ? range.from : p > range.to ? range.to : p;
}

/* Changes the part of `range` that is outside `except`. */
static void restrict_outside(struct range range, struct range except, enum poison poison) {
  if (is_empty(except))
    except = (struct range){range.to, range.to};
  object_restrict(range.from, clamp(except.from, range), poison);
  object_restrict(clamp(except.to, range), range.to, poison);
}

static bool starts_with(struct range storage, struct range contents) {
  return contents.from == storage.from || is_empty(contents);
}

static NOINLINE void annotate_in_shadow(struct range storage, struct range before,
                                        struct range after) {
  /* Spare bytes that share a unit with the first element have stayed usable until now. */
  struct range usable = {clamp(before.from & -SHADOW_UNIT, storage), before.to};
  restrict_outside(usable, after, POISON_BY_CONTAINER);
  restrict_outside(after, before, POISON_NONE);
}

static ALWAYS_INLINE void annotate(struct range storage, struct range before, struct range after,
                                   const char *kind, uintptr_t pc) {
  if (!options()->detect_container_overflow)
    return;
  if (!lies_within(before, storage) || !lies_within(after, storage))
    report_bad_call(kind, "ANNOTATION of contents outside their storage", storage.from, pc);
  else if (!starts_with(storage, after) ||
           !object_restrict_tail(storage.from, storage.to, storage.from + (after.to - after.from)))
    annotate_in_shadow(storage, before, after);
}

static const void *find_bad_address(struct range storage, struct range contents) {
  if (!options()->detect_container_overflow)
    return NULL;
  if (is_empty(contents))
    contents = (struct range){storage.from, storage.from};
  uintptr_t bad = first_unusable(clamp(contents.from & -SHADOW_UNIT, storage), contents.to);
  if (bad < contents.to)
    return (const void *)bad;
  /* Only a unit's tail can be poisoned, and only if nothing else lives there. */
  bool shares_last_unit = first_unusable(storage.to, storage.to + 1) != storage.to;
  struct range spare[] = {{storage.from, contents.from & -SHADOW_UNIT},
                          {contents.to, shares_last_unit ? storage.to & -SHADOW_UNIT : storage.to}};
  for (size_t i = 0; i < 2; i++)
    for (uintptr_t p = spare[i].from; p < spare[i].to; p = (p | (SHADOW_UNIT - 1)) + 1)
      if (first_unusable(p, p + 1) != p)
        return (const void *)p;
  return NULL;
}

EXPORT void __sanitizer_annotate_contiguous_container(const void *start, const void *end,
                                                      const void *old_middle,
                                                      const void *new_middle) {
  annotate(range_of(start, end), range_of(start, old_middle), range_of(start, new_middle),
           "bad-__sanitizer_annotate_contiguous_container", CALLER);
}

EXPORT void
__sanitizer_annotate_double_ended_contiguous_container(const void *start, const void *end,
                                                       const void *old_start, const void *old_end,
                                                       const void *new_start, const void *new_end) {
  annotate(range_of(start, end), range_of(old_start, old_end), range_of(new_start, new_end),
           "bad-__sanitizer_annotate_double_ended_contiguous_container", CALLER);
}

/* Contents that do not start at the start of their storage lose their poison. */
EXPORT void __sanitizer_copy_contiguous_container_annotations(const void *source_start,
                                                              const void *source_end,
                                                              const void *start, const void *end) {
  if (!options()->detect_container_overflow)
    return;
  struct range source = range_of(source_start, source_end), target = range_of(start, end);
  struct range contents = {source.from, first_unusable(source.from, source.to)};
  bool has_spare_tail = !find_bad_address(source, contents);
  object_restrict(target.from, target.to, POISON_NONE);
  if (has_spare_tail && !(source.to % SHADOW_UNIT))
    object_restrict(target.from + (contents.to - source.from), target.to, POISON_BY_CONTAINER);
}

EXPORT const void *__sanitizer_contiguous_container_find_bad_address(const void *start,
                                                                     const void *middle,
                                                                     const void *end) {
  return find_bad_address(range_of(start, end), range_of(start, middle));
}

EXPORT const void *__sanitizer_double_ended_contiguous_container_find_bad_address(
    const void *start, const void *contents_start, const void *contents_end, const void *end) {
  return find_bad_address(range_of(start, end), range_of(contents_start, contents_end));
}

EXPORT int __sanitizer_verify_contiguous_container(const void *start, const void *middle,
                                                   const void *end) {
  return !find_bad_address(range_of(start, end), range_of(start, middle));
}

EXPORT int __sanitizer_verify_double_ended_contiguous_container(const void *start,
                                                                const void *contents_start,
                                                                const void *contents_end,
                                                                const void *end) {
  return !find_bad_address(range_of(start, end), range_of(contents_start, contents_end));
}
