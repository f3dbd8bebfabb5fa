/* From <sanitizer/common_interface_defs.h>: names for addresses, in a format that the caller gives.
 * Where compiler-rt is linked, its versions win. */
#include "os/text.h"
#include "report/frames.h"
#include "report/session.h"

#include <string.h>

struct request {
  uintptr_t address;
  const char *format;
  char *out; /* where the next string goes */
  size_t room;
  unsigned number;
  void **offset;
  bool found;
};

static const char *or_unknown(const char *name) { return name ? name : "<null>"; }

static void append_source(struct text *text, const struct frame *frame) {
  text_append(text, "%s", frame->file ? frames_shorten(frame->file) : "<null>");
  if (frame->line)
    text_append(text, ":%u", frame->line);
  if (frame->line && frame->column)
    text_append(text, ":%u", frame->column);
}

/* The letters are compiler-rt's. Those for which we have no answer print nothing. */
static void append_field(struct text *text, char letter, const struct frame *frame,
                         unsigned number) {
  if (letter == '%')
    text_append(text, "%%");
  else if (letter == 'p')
    text_append(text, "%p", (void *)frame->address);
  else if (letter == 'o')
    text_append(text, "0x%zx", (size_t)frame->place.offset);
  else if (letter == 'n' || letter == 'l' || letter == 'c')
    text_append(text, "%u", letter == 'n' ? number : letter == 'l' ? frame->line : frame->column);
  else if (letter == 'm' || letter == 's')
    text_append(text, "%s",
                frames_shorten(or_unknown(letter == 'm' ? frame->place.path : frame->file)));
  else if (letter == 'f' || letter == 'g')
    text_append(text, "%s", or_unknown(frame->function));
  else if (letter == 'F' && frame->function)
    text_append(text, "in %s", frame->function);
  else if (letter == 'S' || (letter == 'L' && frame->file))
    append_source(text, frame);
  else if (letter == 'M' || letter == 'L')
    text_append(text, "%s", frames_describe_place(frame->place));
}

/* Adds one string, and leaves room for the empty one that ends the list. */
static bool append_frame(const struct frame *frame, void *context) {
  struct request *request = context;
  if (request->room < 2)
    return false;
  struct text text = text_in(request->out, request->room - 1);
  for (const char *c = request->format; *c; c++) {
    if (*c == '%' && c[1])
      append_field(&text, *++c, frame, request->number);
    else
      text_append(&text, "%c", *c);
  }
  size_t used = text.length ? text.length + 1 : 0;
  request->out += used;
  request->room -= used;
  request->number++;
  *request->out = '\0';
  return true;
}

static void symbolize_pc(void *request) {
  frames_visit(((struct request *)request)->address - 1, append_frame, request);
}

static void symbolize_global(void *request) {
  struct frame variable = frames_describe_global(((struct request *)request)->address);
  if (variable.function)
    append_frame(&variable, request);
}

static void answer(session_step step, void *address, const char *format, char *out, size_t size) {
  if (!size)
    return;
  *out = '\0';
  if (!strcmp(format, "DEFAULT"))
    format = "    #%n %p %F %L";
  session_run(step, &(struct request){
                        .address = (uintptr_t)address, .format = format, .out = out, .room = size});
}

EXPORT_REPLACEABLE void __sanitizer_symbolize_pc(void *pc, const char *format, char *out,
                                                 size_t size) {
  answer(symbolize_pc, pc, format, out, size);
}

EXPORT_REPLACEABLE void __sanitizer_symbolize_global(void *address, const char *format, char *out,
                                                     size_t size) {
  answer(symbolize_global, address, format, out, size);
}

static void locate(void *context) {
  struct request *request = context;
  struct module_place place = module_locate(request->address);
  request->found = place.path;
  if (place.path && request->out && request->room) {
    struct text path = text_in(request->out, request->room);
    text_append(&path, "%s", place.path);
  }
  if (place.path && request->offset)
    *request->offset = (void *)place.offset;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): `locate` writes it. */
EXPORT_REPLACEABLE int __sanitizer_get_module_and_offset_for_pc(void *pc, char *path, size_t size,
                                                                void **offset) {
  struct request request = {.address = (uintptr_t)pc, .out = path, .room = size, .offset = offset};
  session_run(locate, &request);
  return request.found;
}
