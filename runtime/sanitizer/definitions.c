/* Finds a global that two modules define, against the one-definition rule. */
#include "checks/abi.h"
#include "os/options.h"
#include "os/text.h"
#include "report/frames.h"
#include "report/outline.h"
#include "report/report.h"
#include "report/session.h"
#include "report/suppressions.h"

#include <string.h>
#include <unistd.h>

static const char odr_violation[] = "odr-violation";

struct clash {
  const struct palloc_definition *later, *earlier;
  bool is_suppressed;
};

static const char *place_of(const struct palloc_definition *definition) {
  return frames_shorten(definition->text + strlen(definition->text) + 1);
}

static const char *module_of(const struct palloc_definition *definition) {
  return frames_shorten(module_locate((uintptr_t)definition).path ?: "<unknown module>");
}

static void print_definition(int number, const struct palloc_definition *definition) {
  text_print("  [%d] size=%zu '%s' %s in %s\n", number, (size_t)definition->size, definition->text,
             place_of(definition), module_of(definition));
}

/* A definition does not point to its global, which would keep that from --gc-sections. So the
 * address is the indicator's, which also is the same for both. */
static void print_clash(const void *context) {
  const struct clash *clash = context;
  text_print("==%d==ERROR: %s: %s (%p):\n", (int)getpid(), outline_tool(), odr_violation,
             (void *)clash->later->indicator);
  print_definition(1, clash->later);
  print_definition(2, clash->earlier);
  text_print("Both modules use one of the two. To allow this, set detect_odr_violation=0, or "
             "suppress odr_violation:%s\n",
             clash->later->text);
  outline_summarize(outline_tool(), "%s: global '%s' at %s in %s", odr_violation,
                    clash->later->text, place_of(clash->later), module_of(clash->later));
}

static void look_for_suppression(void *context) {
  struct clash *clash = context;
  clash->is_suppressed = suppressions_cover_global(clash->later->text);
}

static COLD void judge_clash(struct clash clash, uintptr_t pc) {
  if (clash.later->size == clash.earlier->size && options()->detect_odr_violation == 1)
    return;
  session_run(look_for_suppression, &clash);
  if (!clash.is_suppressed)
    report_in_own_form(&(struct report_form){.kind = odr_violation,
                                             .address = (uintptr_t)clash.later->indicator,
                                             .pc = pc,
                                             .site = (uintptr_t)clash.later,
                                             .print = print_clash,
                                             .context = &clash});
}

void __palloc_register_definitions(const struct palloc_definition *definitions, size_t count) {
  if (!options()->detect_odr_violation)
    return;
  for (const struct palloc_definition *each = definitions; each < definitions + count; each++) {
    const struct palloc_definition *earlier = NULL;
    if (!cas_relaxed(*each->indicator, &earlier, each))
      judge_clash((struct clash){each, earlier, false}, CALLER);
  }
}

void __palloc_unregister_definitions(const struct palloc_definition *definitions, size_t count) {
  for (const struct palloc_definition *each = definitions; each < definitions + count; each++)
    if (load_relaxed(*each->indicator) == each)
      store_relaxed(*each->indicator, NULL);
}
