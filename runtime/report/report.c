/* The wording of each kind of memory error, and the course that all their reports take. */
#include "report/report.h"

#include "os/options.h"
#include "os/text.h"
#include "os/thread.h"
#include "report/abort_message.h"
#include "report/ending.h"
#include "report/frames.h"
#include "report/lineage.h"
#include "report/outline.h"
#include "report/session.h"
#include "report/sites.h"
#include "report/suppressions.h"
#include "report/symbolizer.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PHRASE_CAPACITY = 2048, NAME_CAPACITY = 64, SHADOW_UNIT = 8 };

const char *const overflow_kinds[] = {[REGION_HEAP] = "heap-buffer-overflow",
                                      [REGION_STACK] = "stack-buffer-overflow",
                                      [REGION_GLOBAL] = "global-buffer-overflow"};
static const char use_after_free[] = "heap-use-after-free";
static const char double_free[] = "double-free";
static const char negative_size[] = "negative-size-param";
static const char bad_free[] = "bad-free";

struct error {
  const char *kind;
  uintptr_t address;
  uintptr_t pc;
  const struct report_object *object; /* NULL if there is none */
  const struct report_access *access; /* NULL unless the action is an access */
  const char *function;               /* for a release, like `status` */
  enum heap_status status;
  const char *action;             /* for a misuse; an error with none of the three is an escape */
  const char *hint;               /* or NULL */
  const struct report_form *form; /* or NULL */
  bool suppressed;
};

static const char *plural(size_t count) { return count == 1 ? "" : "s"; }

static void describe_action(const struct error *error, struct text *text) {
  const struct report_access *access = error->access;
  void *address = (void *)error->address;
  if (access) {
    text_append(text, "%s of size %zu at %p", access->is_write ? "WRITE" : "READ", access->size,
                address);
    if (access->function)
      text_append(text, " by %s", access->function);
  } else if (error->function) {
    text_append(text, "%s of %p, %s", error->function, address,
                error->status == HEAP_ALREADY_FREE ? "which is already freed"
                : error->status == HEAP_DAMAGED    ? "whose end an earlier write has overrun"
                : error->status == HEAP_FOREIGN    ? "which is not in the heap"
                                                   : "which is not the start of an object");
  } else if (error->action) {
    text_append(text, "%s", error->action);
  } else {
    text_append(text, "ESCAPE of the out-of-bounds pointer %p", address);
  }
}

/* A record outlives its object, and another may have been lost for want of memory. */
static struct history_record find_history(const struct report_object *object) {
  const struct history_record none = {0};
  if (!object || object->region != REGION_HEAP)
    return none;
  struct history_record record = history_find(object->base);
  return object->size == HEAP_SIZE_UNKNOWN || object->size == record.size ? record : none;
}

static void describe_object(const struct report_object *object, size_t size, struct text *text) {
  static const char *const nouns[] = {[REGION_HEAP] = "heap object",
                                      [REGION_STACK] = "stack object",
                                      [REGION_GLOBAL] = "global object"};
  text_append(text, "the %s", object->freed ? "freed " : "");
  if (size == HEAP_SIZE_UNKNOWN)
    text_append(text, "%s at %p", nouns[object->region], (void *)object->base);
  else
    text_append(text, "%zu-byte %s [%p,%p)", size, nouns[object->region], (void *)object->base,
                (void *)(object->base + size));
  if (object->name && object->name[0])
    text_append(text, " '%s'", object->name);
  if (object->place && object->place[0])
    text_append(text, " %s %s", object->region == REGION_GLOBAL ? "defined at" : "in",
                object->place);
}

static void describe_position(const struct error *error, struct text *text) {
  const struct report_object *object = error->object;
  struct history_record record = find_history(object);
  size_t size = record.base ? record.size : object->size;
  size_t distance = error->address - object->base;
  const char *side = "inside";
  size_t excess = 0;
  if ((intptr_t)distance < 0) {
    side = "before";
    distance = -distance;
  } else if (size != HEAP_SIZE_UNKNOWN && distance >= size && (size || error->access || distance)) {
    side = "after";
    distance -= size;
  } else if (size != HEAP_SIZE_UNKNOWN && error->access && error->access->size > size - distance) {
    excess = error->access->size - (size - distance);
  }
  text_append(text, "%zu byte%s %s ", distance, plural(distance), side);
  describe_object(object, size, text);
  if (excess)
    text_append(text, ", and the access runs %zu byte%s past its end", excess, plural(excess));
}

struct wording {
  const struct error *error;
  struct text action;
  struct text position;
};

static void choose_words(void *context) {
  struct wording *wording = context;
  describe_action(wording->error, &wording->action);
  if (wording->error->object)
    describe_position(wording->error, &wording->position);
}

static void print_history(const struct report_object *object) {
  struct history_record record = find_history(object);
  if (record.base) {
    if (object->freed)
      frames_print_event("freed", record.freed);
    frames_print_event(object->freed && options()->as_asan ? "previously allocated" : "allocated",
                       record.allocated);
  } else if (object && object->region == REGION_HEAP && !options()->record_stacks) {
    text_print("To see where it was allocated%s, set PALLOC_OPTIONS=record_stacks=1\n",
               object->freed ? " and freed" : "");
  }
}

/* People search logs for AddressSanitizer's words, which for a release are not just the kind. */
static void print_headline(const struct error *error) {
  const char *subject = error->kind;
  const char *link = "on address";
  if (options()->as_asan && error->kind == double_free) {
    subject = "attempting double-free";
    link = "on";
  } else if (options()->as_asan && error->kind == bad_free) {
    subject = "attempting free";
    link = "on address which was not malloc()-ed:";
  }
  if (error->kind == negative_size)
    text_print("==%d==ERROR: %s: %s: (size=%ld)\n", (int)getpid(), outline_tool(), subject,
               (long)error->access->size);
  else if (error->address || !error->action)
    text_print("==%d==ERROR: %s: %s %s %p at pc %p\n", (int)getpid(), outline_tool(), subject, link,
               (void *)error->address, (void *)(error->pc - 1));
  else
    text_print("==%d==ERROR: %s: %s on a call at pc %p\n", (int)getpid(), outline_tool(), subject,
               (void *)(error->pc - 1));
}

/* The library function whose call is wrong, or NULL. An overlap's action starts with its name. */
static const char *callee_of(const struct error *error) {
  static char name[NAME_CAPACITY];
  if (!strstr(error->kind, "param-overlap"))
    return error->access ? error->access->function : error->function;
  struct text text = text_in(name, sizeof name);
  text_append(&text, "%.*s", (int)strcspn(error->action, " "), error->action);
  return name;
}

static void print_in_full(const struct wording *wording) {
  const struct error *error = wording->error;
  print_headline(error);
  text_print("%s in thread %d\n", wording->action.data, os_thread_id());
  frames_print_call(options()->as_asan ? callee_of(error) : NULL, error->pc);
  if (error->object)
    text_print("%p is located %s\n", (void *)error->address, wording->position.data);
  if (error->hint)
    text_print("%s\n", error->hint);
  print_history(error->object);
  struct history_record record = find_history(error->object);
  const uint32_t threads[] = {(uint32_t)os_thread_id(), record.freed.thread,
                              record.allocated.thread};
  lineage_print(threads, COUNT_OF(threads));
  frames_print_summary(error->kind);
}

static const char *describe_site(const struct error *error) {
  return frames_describe_place(module_locate(error->pc - 1));
}

/* The line that says most comes first, since the stack may be too damaged to give the rest. */
static void print_briefly(const struct wording *wording) {
  const struct error *error = wording->error;
  text_print("SUMMARY: Palloc: %s %s: %s, %s\n", error->kind, describe_site(error),
             wording->action.data, wording->position.data);
  text_print("in process %d, thread %d:\n", (int)getpid(), os_thread_id());
  frames_print_current(error->pc);
  print_history(error->object);
}

static bool is_brief(const struct error *error) {
  return error->access && error->access->brief && !options()->as_asan;
}

static bool is_new_site(const struct error *error) {
  if (error->form)
    return sites_add(error->kind, error->form->site);
  if (is_brief(error) || outline_is_for_production())
    return sites_add_counted(error->kind, error->pc, describe_site(error));
  if (!sites_add(error->kind, error->pc))
    return false;
  uintptr_t source = frames_source_hash(error->pc);
  return !source || sites_add(error->kind, source);
}

static bool is_suppressed(const struct error *error) {
  const char *callee = error->access                           ? error->access->function
                       : strstr(error->kind, "-param-overlap") ? error->kind
                                                               : NULL;
  return callee && suppressions_cover_call(callee, error->pc);
}

static void write_report(void *context) {
  struct error *error = context;
  bool fatal = options()->halt_on_error;
  error->suppressed = is_suppressed(error);
  if (error->suppressed || (!fatal && options()->suppress_equal_pcs && !is_new_site(error)))
    return;
  if (fatal)
    ending_begin();
  if (is_brief(error))
    symbolizer_forgo();
  outline_begin((struct report_facts){.kind = error->kind,
                                      .address = error->address,
                                      .pc = error->pc,
                                      .access_size = error->access ? error->access->size : 0,
                                      .is_write = error->access && error->access->is_write});

  char action[PHRASE_CAPACITY];
  char position[PHRASE_CAPACITY];
  struct wording wording = {error, text_in(action, sizeof action),
                            text_in(position, sizeof position)};
  session_try(choose_words, &wording); /* A name may lie in memory that the bug has damaged. */
  if (error->form)
    error->form->print(error->form->context);
  else if (is_brief(error))
    print_briefly(&wording);
  else
    print_in_full(&wording);
  outline_end();
  if (fatal) {
    abort_message_set(outline_text());
    ending_prepare();
  }
}

uintptr_t report_latest_address;

static void report(struct error *error) {
  store_relaxed(report_latest_address, error->address);
  bool fatal = options()->halt_on_error;
  if (!fatal && sites_repeat(error->kind, error->form ? error->form->site : error->pc))
    return;
  session_run(write_report, error);
  if (error->suppressed)
    return;
  if (fatal) {
    ending_exit_if_asked();
    abort();
  }
  if (!error->form)
    ending_count_report();
}

/* Whether one of AddressSanitizer's options turns off the check that has failed. */
static bool is_waived(const struct report_access *access, const struct report_object *object) {
  const struct options *chosen = options();
  const char *callee = access->function;
  if (!chosen->check_printf && callee && strstr(callee, "printf"))
    return !access->is_write || !(strstr(callee, "sprintf") || strstr(callee, "snprintf") ||
                                  strstr(callee, "swprintf")); /* which write a buffer */
  if (access->kind || object->region == REGION_STACK)
    return false;
  if (!(object->region == REGION_HEAP ? chosen->poison_heap : chosen->report_globals))
    return true;
  size_t offset = access->address - object->base, rounded = align_up(object->size, SHADOW_UNIT);
  return !chosen->poison_partial && !object->freed && offset < rounded &&
         access->size <= rounded - offset;
}

#define LARGER_THAN_ANY_MEMORY ((size_t)1 << (SIZE_MAX > UINT32_MAX ? 47 : 31))

/* AddressSanitizer tells more kinds apart, and trackers of bugs go by its names. */
static const char *kind_of_access(const struct report_access *access,
                                  const struct report_object *object) {
  bool as_asan = options()->as_asan;
  if (as_asan && access->size > PTRDIFF_MAX && access->address + access->size < access->address)
    return negative_size;
  if (access->kind)
    return access->kind;
  if (object->freed)
    return use_after_free;
  if (as_asan && access->size >= LARGER_THAN_ANY_MEMORY)
    return "unknown-crash";
  if (as_asan && object->is_dynamic)
    return "dynamic-stack-buffer-overflow";
  if (as_asan && object->region == REGION_STACK && access->address < object->base &&
      !object->follows_local)
    return "stack-buffer-underflow";
  return overflow_kinds[object->region];
}

void report_bad_access(const struct report_access *access, const struct report_object *object) {
  if (is_waived(access, object))
    return;
  report(&(struct error){.kind = kind_of_access(access, object),
                         .hint = access->hint,
                         .address = access->address,
                         .pc = access->pc,
                         .object = object,
                         .access = access});
}

void report_misuse_of(const struct report_misuse *misuse) {
  report(&(struct error){.kind = misuse->kind,
                         .address = misuse->address,
                         .pc = misuse->pc,
                         .object = misuse->object,
                         .action = misuse->action,
                         .hint = misuse->hint});
}

void report_in_own_form(const struct report_form *form) {
  report(
      &(struct error){.kind = form->kind, .address = form->address, .pc = form->pc, .form = form});
}

void report_bad_call(const char *kind, const char *action, uintptr_t address, uintptr_t pc) {
  report(&(struct error){.kind = kind, .address = address, .pc = pc, .action = action});
}

void report_escape(uintptr_t pointer, const struct report_object *object, uintptr_t pc) {
  report(&(struct error){
      .kind = overflow_kinds[object->region], .address = pointer, .pc = pc, .object = object});
}

void report_bad_release(const char *function, uintptr_t pointer, enum heap_status status,
                        struct heap_object object, uintptr_t pc) {
  /* What a damaged trailer says of its object means nothing. */
  bool damaged = status == HEAP_DAMAGED;
  struct report_object known = {.region = REGION_HEAP,
                                .base = damaged ? pointer : object.base,
                                .size = damaged ? HEAP_SIZE_UNKNOWN : object.size,
                                .freed = !damaged && object.state == HEAP_OBJECT_FREED};
  report(&(struct error){.kind = damaged                       ? overflow_kinds[REGION_HEAP]
                                 : status == HEAP_ALREADY_FREE ? double_free
                                                               : bad_free,
                         .address = pointer,
                         .pc = pc,
                         .object = damaged || object.state != HEAP_OBJECT_NONE ? &known : NULL,
                         .function = function,
                         .status = status});
}

static void write_description(void *context) {
  const struct error *error = context;
  char buffer[PHRASE_CAPACITY];
  struct text position = text_in(buffer, sizeof buffer);
  describe_position(error, &position);
  text_print("%p is located %s\n", (void *)error->address, position.data);
  print_history(error->object);
}

void report_print_position(uintptr_t address, const struct report_object *object) {
  session_try(write_description, &(struct error){.address = address, .object = object});
}

void report_describe(uintptr_t address, const struct report_object *object) {
  session_run(write_description, &(struct error){.address = address, .object = object});
}
