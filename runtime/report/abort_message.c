/* Finds glibc's __abort_msg, and sets it as a failed assertion would. */
#include "report/abort_message.h"

#include "os/memory.h"

#include <dlfcn.h>
#include <string.h>

/* It starts a mapping of `size` bytes, which glibc unmaps if it has a later message. */
struct abort_message {
  unsigned size;
  char text[];
};

/* In a static link, the driver makes this another name for it. A reference by its own name would
 * need GLIBC_PRIVATE, and packaging tools tie a program that does to a single build of glibc. */
extern PROGRAM_MAY_DEFINE struct abort_message *palloc_static_abort_message;

static struct abort_message **shared_message; /* relaxed atomic */

/* A report cannot look it up, since that takes the loader's lock. */
__attribute__((constructor(101))) static void find_shared_message(void) {
  if (!&palloc_static_abort_message)
    store_relaxed(shared_message, (struct abort_message **)dlsym(RTLD_DEFAULT, "__abort_msg"));
}

void abort_message_set(const char *text) {
  struct abort_message **place = load_relaxed(shared_message) ?: &palloc_static_abort_message;
  size_t length = strlen(text) + 1;
  size_t size = align_up(sizeof(struct abort_message) + length, os_page_size());
  struct abort_message *message = place ? os_map(size) : NULL;
  if (!message)
    return;
  message->size = (unsigned)size;
  memcpy(message->text, text, length);
  store_release(*place, message);
}
