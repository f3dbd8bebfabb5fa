/* The reports on an object that is freed in another way than it was allocated. */
#include "objects/origin.h"

#include "os/options.h"
#include "os/text.h"
#include "report/report.h"

enum { LINE_CAPACITY = 256 };

static const struct {
  const char *allocator, *releaser, *in_source;
} names[FAMILY_COUNT] = {
    [FAMILY_MALLOC] = {"malloc", "free", "free"},
    [FAMILY_NEW] = {"operator new", "operator delete", "delete"},
    [FAMILY_NEW_ARRAY] = {"operator new []", "operator delete []", "delete[]"},
};

static bool operators_are_replaced; /* relaxed atomic */

void record_replaced_operators(void) { store_relaxed(operators_are_replaced, true); }

bool wrong_frees_are_reported(void) {
  return !load_relaxed(operators_are_replaced) &&
         (options()->alloc_dealloc_mismatch || options()->new_delete_type_mismatch);
}

static enum family family_of(uint8_t origin) { return origin % FAMILY_COUNT; }

static void describe_type(struct text *text, size_t size, uint8_t origin) {
  if (size)
    text_append(text, "size %zu and ", size);
  if (origin < FAMILY_COUNT)
    text_append(text, "default alignment");
  else
    text_append(text, "alignment %zu", (size_t)1 << origin / FAMILY_COUNT);
}

void check_release(const struct release *release, uintptr_t base, size_t size, uint8_t origin) {
  if (release_fits(release, origin, size) || !wrong_frees_are_reported())
    return;
  enum family made = family_of(origin), claimed = family_of(release->origin);
  char action_line[LINE_CAPACITY], hint_line[LINE_CAPACITY];
  struct text action = text_in(action_line, sizeof action_line);
  struct text hint = text_in(hint_line, sizeof hint_line);
  const char *function = claimed == FAMILY_MALLOC ? release->function : names[claimed].releaser;
  text_append(&action, "%s of %p", function, (void *)base);

  if (made != claimed) {
    if (!options()->alloc_dealloc_mismatch)
      return;
    text_append(&action, " (%s vs %s)", names[made].allocator, function);
    text_append(&hint,
                "It comes from %s, so it needs %s. To allow this, set "
                "PALLOC_OPTIONS=alloc_dealloc_mismatch=0",
                names[made].allocator, names[made].in_source);
  } else {
    if (!options()->new_delete_type_mismatch)
      return;
    text_append(&action, " with ");
    describe_type(&action, release->size, release->origin);
    text_append(&hint, "It was allocated with ");
    describe_type(&hint, size, origin);
    if (made == FAMILY_NEW && release->size && release->size < size)
      text_append(&hint, ". A base class may lack a virtual destructor");
    text_append(&hint, ". To allow this, set PALLOC_OPTIONS=new_delete_type_mismatch=0");
  }
  report_misuse_of(&(struct report_misuse){
      .kind = made != claimed ? "alloc-dealloc-mismatch" : "new-delete-type-mismatch",
      .address = base,
      .pc = release->pc,
      .action = action_line,
      .hint = hint_line,
      .object = &(struct report_object){.region = REGION_HEAP, .base = base, .size = size}});
}
