/* Turns return addresses into lines of a report. */
#include "report/frames.h"

#include "os/options.h"
#include "os/text.h"
#include "report/frame_format.h"
#include "report/landmarks.h"
#include "report/outline.h"
#include "report/session.h"
#include "report/symbolizer.h"
#include "report/trace.h"
#include "report/unloaded.h"
#include "stacks/unwinding.h"

#include <limits.h>
#include <string.h>

enum { MAX_FRAMES = 128, PLACE_CAPACITY = PATH_MAX + 32, HASH_MULTIPLIER = 1000003 };
enum { LINE_CAPACITY = 64 << 10 };

/* What the SUMMARY line will say. */
static char summary[2 * PLACE_CAPACITY];
static enum { NO_FRAME, LIBRARY_FRAME, PROGRAM_FRAME } summary_names;

static char *take_line(char **cursor) {
  char *line = *cursor;
  *cursor += strcspn(line, "\n");
  if (**cursor)
    *(*cursor)++ = '\0';
  return line;
}

static const char *if_known(const char *name) {
  return name[0] && strcmp(name, "??") != 0 ? name : NULL;
}

/* Cuts ":NUMBER" off the end. */
static unsigned take_last_number(char *text) {
  char *colon = strrchr(text, ':');
  if (!colon)
    return 0;
  *colon = '\0';
  const char *digits = colon + 1;
  return text_take_number(&digits, 10);
}

bool frames_visit(uintptr_t address, frame_visitor visit, void *context) {
  struct frame frame = {.address = address, .place = module_locate(address)};
  if (frame.place.is_unloaded)
    frame.address = frame_address(address);
  char *cursor = symbolizer_ask(frame.place);
  do {
    frame.function = if_known(take_line(&cursor));
    char *source = take_line(&cursor);
    frame.column = take_last_number(source);
    frame.line = take_last_number(source);
    frame.file = if_known(source);
    if (!visit(&frame, context))
      return false;
  } while (*cursor);
  return true;
}

struct frame frames_describe_global(uintptr_t address) {
  struct frame frame = {.address = address, .place = module_locate(address)};
  char *cursor = symbolizer_ask_data(frame.place);
  frame.function = if_known(take_line(&cursor));
  take_line(&cursor);
  char *source = take_line(&cursor);
  frame.line = take_last_number(source);
  frame.file = if_known(source);
  return frame;
}

const char *frames_shorten(const char *path) {
  const char *prefix = options()->strip_path_prefix;
  const char *found = strstr(path, prefix);
  return found ? found + strlen(prefix) : path;
}

const char *frames_describe_place(struct module_place place) {
  static char buffer[PLACE_CAPACITY];
  struct text text = text_in(buffer, sizeof buffer);
  if (place.path)
    text_append(&text, "(%s+0x%zx)", frames_shorten(place.path), (size_t)place.offset);
  else
    text_append(&text, "(<unknown module>)");
  return buffer;
}

/* Its source position, or else its module and offset. */
static const char *describe_where(const struct frame *frame) {
  static char buffer[PLACE_CAPACITY];
  struct text text = text_in(buffer, sizeof buffer);
  struct frame shown = *frame;
  if (!options()->as_asan)
    shown.column = 0;
  frame_format(&text, "%L", &shown, 0);
  return buffer;
}

/* Code of the C and C++ libraries, inlined or not. The bug is nearly always in its caller. */
static bool is_library_frame(const struct frame *frame) {
  static const char *const modules[] = {"/libc.so", "/libstdc++.so", "/libc++.so", "/libpalloc"};
  for (size_t i = 0; i < COUNT_OF(modules); i++)
    if (!frame->place.path || strstr(frame->place.path, modules[i]))
      return true;
  if (!frame->file)
    return false;
  const char *header = strstr(frame->file, "/include/");
  return header && (strstr(header, "/c++/") || strstr(frame->file, "/lib/clang/") ||
                    (!strncmp(frame->file, "/usr/", strlen("/usr/")) && strstr(header, "/bits/")));
}

static void offer_to_summary(const struct frame *frame) {
  bool in_library = is_library_frame(frame);
  if (summary_names == PROGRAM_FRAME || (summary_names == LIBRARY_FRAME && in_library))
    return;
  summary_names = in_library ? LIBRARY_FRAME : PROGRAM_FRAME;
  struct text text = text_in(summary, sizeof summary);
  text_append(&text, " %s", describe_where(frame));
  if (frame->function)
    text_append(&text, " in %s", frame->function);
}

struct listing {
  unsigned number;
  bool summarize;
  struct text token;
};

static bool print_frame(const struct frame *frame, void *context) {
  static char buffer[LINE_CAPACITY];
  struct listing *listing = context;
  struct text line = text_in(buffer, sizeof buffer);
  const char *function = frame->function ? frame->function : "";
  if (options()->stack_trace_format[0])
    frame_format(&line, options()->stack_trace_format, frame, listing->number);
  else
    text_append(&line, "    #%u %p%s%s %s", listing->number, (void *)frame->address,
                frame->function ? " in " : "", function, describe_where(frame));
  text_print("%s\n", line.data);
  if (listing->number++ < options()->dedup_token_length)
    text_append(&listing->token, "%s%s", listing->token.length ? "--" : "", function);
  if (listing->summarize)
    offer_to_summary(frame);
  return true;
}

static void print_stack(const char *callee, const uintptr_t *pcs, size_t depth, bool summarize) {
  static char token[LINE_CAPACITY];
  struct listing listing = {0, false, text_in(token, sizeof token)};
  if (callee) {
    uintptr_t address = (uintptr_t)__asan_library_call;
    print_frame(
        &(struct frame){.address = address, .place = module_locate(address), .function = callee},
        &listing);
  }
  listing.summarize = summarize;
  for (size_t i = 0; i < depth; i++)
    frames_visit(pcs[i] - 1, print_frame, &listing);
  text_print("\n");
  if (listing.token.length)
    text_print("DEDUP_TOKEN: %s\n", token);
}

void frames_print_innermost(const struct history_stack *stack, size_t count) {
  uintptr_t pcs[MAX_RECORDED_FRAMES];
  print_stack(NULL, pcs, smaller(history_stack_frames(stack, pcs), count), false);
}

void frames_print_recorded(const struct history_stack *stack) {
  frames_print_innermost(stack, SIZE_MAX);
}

bool frames_may_use_unwinder(void) { return !unwinder_may_hang() || !symbolizer_is_forgone(); }

static void capture(void *context) {
  struct trace *trace = context;
  if (frames_may_use_unwinder())
    trace_capture(trace->pcs[0], trace);
  else
    trace_capture_quickly(trace->pcs[0], trace);
}

void frames_print_call(const char *callee, uintptr_t pc) {
  uintptr_t pcs[MAX_FRAMES] = {pc};
  struct trace trace = {pcs, MAX_FRAMES, 1};
  summary_names = NO_FRAME;
  session_try(capture, &trace);
  print_stack(callee, pcs, trace.depth, true);
}

void frames_print_event(const char *title, struct history_event event) {
  if (!event.stack)
    return;
  text_print("%s by thread %zu here:\n", title, (size_t)event.thread);
  frames_print_recorded(event.stack);
}

void frames_print_summary(const char *kind) {
  outline_summarize(outline_tool(), "%s%s", kind, summary_names == NO_FRAME ? "" : summary);
}

uintptr_t frames_source_hash(uintptr_t pc) {
  const char *reply = symbolizer_ask(module_locate(pc - 1));
  if (strstr(reply, ":0:0\n"))
    return 0;
  uintptr_t hash = 0;
  for (; *reply; reply++)
    hash = hash * HASH_MULTIPLIER + (unsigned char)*reply;
  return hash;
}
