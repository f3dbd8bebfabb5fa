/* Turns return addresses into lines of a report. */
#include "report/frames.h"

#include "os/text.h"
#include "report/session.h"
#include "report/symbolizer.h"
#include "report/trace.h"

#include <limits.h>
#include <string.h>

enum { MAX_FRAMES = 128, PLACE_CAPACITY = PATH_MAX + 32, HASH_MULTIPLIER = 1000003 };

struct frame {
  const char *function; /* NULL if unknown */
  const char *source;   /* FILE:LINE or FILE; NULL if unknown */
};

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

static struct frame take_frame(char **cursor) {
  char *function = take_line(cursor);
  char *source = take_line(cursor);
  char *column = strrchr(source, ':');
  if (column)
    *column = '\0';
  char *line = strrchr(source, ':');
  if (line && !strcmp(line, ":0"))
    *line = '\0';
  return (struct frame){function[0] && strcmp(function, "??") != 0 ? function : NULL,
                        source[0] && strcmp(source, "??") != 0 ? source : NULL};
}

static const char *describe_place(struct module_place place) {
  static char buffer[PLACE_CAPACITY];
  struct text text = text_in(buffer, sizeof buffer);
  if (place.path)
    text_append(&text, "(%s+0x%zx)", place.path, (size_t)place.offset);
  else
    text_append(&text, "(<unknown module>)");
  return buffer;
}

/* Code of the C and C++ libraries, inlined or not. The bug is nearly always in its caller. */
static bool is_library_frame(struct frame frame, struct module_place place) {
  static const char *const modules[] = {"/libc.so", "/libstdc++.so", "/libc++.so", "/libpalloc"};
  for (size_t i = 0; i < sizeof modules / sizeof modules[0]; i++)
    if (!place.path || strstr(place.path, modules[i]))
      return true;
  if (!frame.source)
    return false;
  const char *header = strstr(frame.source, "/include/");
  return header && (strstr(header, "/c++/") || strstr(frame.source, "/lib/clang/") ||
                    (!strncmp(frame.source, "/usr/", strlen("/usr/")) && strstr(header, "/bits/")));
}

static void offer_to_summary(struct frame frame, struct module_place place, const char *where) {
  bool in_library = is_library_frame(frame, place);
  if (summary_names == PROGRAM_FRAME || (summary_names == LIBRARY_FRAME && in_library))
    return;
  summary_names = in_library ? LIBRARY_FRAME : PROGRAM_FRAME;
  struct text text = text_in(summary, sizeof summary);
  text_append(&text, " %s", where);
  if (frame.function)
    text_append(&text, " in %s", frame.function);
}

static void print_stack(const uintptr_t *pcs, size_t depth, bool summarize) {
  unsigned number = 0;
  for (size_t i = 0; i < depth; i++) {
    uintptr_t address = pcs[i] - 1;
    struct module_place place = module_locate(address);
    char *cursor = symbolizer_ask(place);
    do {
      struct frame frame = take_frame(&cursor);
      const char *where = frame.source ? frame.source : describe_place(place);
      text_print("    #%u %p%s%s %s\n", number++, (void *)address, frame.function ? " in " : "",
                 frame.function ? frame.function : "", where);
      if (summarize)
        offer_to_summary(frame, place, where);
    } while (*cursor);
  }
  text_print("\n");
}

static void capture(void *trace) { trace_capture(((struct trace *)trace)->pcs[0], trace); }

void frames_print_current(uintptr_t pc) {
  uintptr_t pcs[MAX_FRAMES] = {pc};
  struct trace trace = {pcs, MAX_FRAMES, 1};
  summary_names = NO_FRAME;
  session_try(capture, &trace);
  print_stack(pcs, trace.depth, true);
}

void frames_print_event(const char *title, struct history_event event) {
  if (!event.stack)
    return;
  text_print("%s by thread %zu here:\n", title, (size_t)event.thread);
  print_stack(event.stack->pcs, event.stack->depth, false);
}

void frames_print_summary(const char *kind) {
  text_print("SUMMARY: Palloc: %s%s\n", kind, summary_names == NO_FRAME ? "" : summary);
}

const char *frames_module_and_offset(uintptr_t pc) { return describe_place(module_locate(pc - 1)); }

uintptr_t frames_source_hash(uintptr_t pc) {
  const char *reply = symbolizer_ask(module_locate(pc - 1));
  if (strstr(reply, ":0:0\n"))
    return 0;
  uintptr_t hash = 0;
  for (; *reply; reply++)
    hash = hash * HASH_MULTIPLIER + (unsigned char)*reply;
  return hash;
}
