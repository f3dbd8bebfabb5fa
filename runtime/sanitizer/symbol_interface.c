/* From <sanitizer/common_interface_defs.h>: names for addresses, in a format that the caller gives.
 * Where compiler-rt is linked, its versions win. */
#include "os/text.h"
#include "report/frame_format.h"
#include "report/session.h"

struct request {
  uintptr_t address;
  const char *format;
  char *out; /* where the next string goes */
  size_t room;
  unsigned number;
  void **offset;
  bool found;
};

/* Adds one string, and leaves room for the empty one that ends the list. */
static bool append_frame(const struct frame *frame, void *context) {
  struct request *request = context;
  if (request->room < 2)
    return false;
  struct text text = text_in(request->out, request->room - 1);
  frame_format(&text, request->format, frame, request->number);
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
