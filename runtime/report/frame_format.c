/* The letters are compiler-rt's. Those for which we have no answer print nothing. */
#include "report/frame_format.h"

#include "os/loaded.h"
#include "os/options.h"
#include "report/session.h"
#include "report/symbolizer.h"

#include <string.h>

static const char *or_unknown(const char *name) { return name ? name : "<null>"; }

static void append_source(struct text *text, const struct frame *frame) {
  bool vs_style = options()->symbolize_vs_style;
  text_append(text, "%s", frames_shorten(or_unknown(frame->file)));
  if (!frame->line)
    return;
  text_append(text, "%c%u", vs_style ? '(' : ':', frame->line);
  if (frame->column)
    text_append(text, "%c%u", vs_style ? ',' : ':', frame->column);
  text_append(text, "%s", vs_style ? ")" : "");
}

static struct {
  uintptr_t address;
  const unsigned char *bytes;
  size_t size;
} build_id; /* belongs to the session */

static void take_build_id(uintptr_t note, const void *contents) {
  build_id.bytes = contents;
  build_id.size = ((const ElfW(Nhdr) *)note)->n_descsz;
}

static void find_build_id(void *unused) {
  (void)unused;
  struct loaded module = loaded_at(build_id.address);
  loaded_visit_notes(&module, "GNU", NT_GNU_BUILD_ID, LOADED_ANY_SIZE, take_build_id);
}

static void append_build_id(struct text *text, const char *before, const struct frame *frame) {
  build_id.address = frame->address;
  build_id.size = 0;
  if (!frame->place.path || frame->place.is_unloaded || !session_try(find_build_id, NULL) ||
      !build_id.size)
    return;
  text_append(text, "%s(BuildId: ", before);
  for (size_t i = 0; i < build_id.size; i++)
    text_append(text, "%02x", build_id.bytes[i]);
  text_append(text, ")");
}

static void append_field(struct text *text, char letter, const struct frame *frame,
                         unsigned number) {
  if (letter == '%') {
    text_append(text, "%%");
  } else if (letter == 'p') {
    text_append(text, "%p", (void *)frame->address);
  } else if (letter == 'o') {
    text_append(text, "0x%zx", (size_t)frame->place.offset);
  } else if (letter == 'n' || letter == 'l' || letter == 'c') {
    text_append(text, "%u", letter == 'n' ? number : letter == 'l' ? frame->line : frame->column);
  } else if (letter == 'm' || letter == 's') {
    text_append(text, "%s",
                frames_shorten(or_unknown(letter == 'm' ? frame->place.path : frame->file)));
  } else if (letter == 'f' || letter == 'g') {
    text_append(text, "%s", or_unknown(frame->function));
  } else if (letter == 'F' && frame->function) {
    text_append(text, "in %s", frame->function);
  } else if (letter == 'S' || (letter == 'L' && frame->file)) {
    append_source(text, frame);
  } else if (letter == 'b') {
    append_build_id(text, "", frame);
  } else if (letter == 'M' || letter == 'L') {
    text_append(text, "%s", frames_describe_place(frame->place));
    if (options()->as_asan || symbolizer_is_forgone())
      append_build_id(text, " ", frame);
  }
}

void frame_format(struct text *text, const char *format, const struct frame *frame,
                  unsigned number) {
  for (const char *c = strcmp(format, "DEFAULT") ? format : "    #%n %p %F %L"; *c; c++) {
    if (*c == '%' && c[1])
      append_field(text, *++c, frame, number);
    else
      text_append(text, "%c", *c);
  }
}
