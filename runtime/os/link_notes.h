/* Which sanitizer flags the executable was linked with. The drivers record each as an ELF note,
 * which no version script or strip can hide. */
#ifndef PALLOC_OS_LINK_NOTES_H
#define PALLOC_OS_LINK_NOTES_H

#include "os/loaded.h"

#define LINK_NOTE_OWNER "Palloc1" /* ends in the format's version */

enum link_note_type {
  LINK_NOTE_address = 1,   /* -fsanitize=address */
  LINK_NOTE_leak = 2,      /* -fsanitize=leak */
  LINK_NOTE_recover = 3,   /* -fsanitize-recover=address */
  LINK_NOTE_libraries = 4, /* --palloc-check-libraries */
  LINK_NOTE_HIDDEN = 5,    /* holds the 32-bit distance to a table: see program_functions.h */
};

struct link_note {
  uint32_t owner_size;
  uint32_t content_size; /* 0 */
  uint32_t type;
  char owner[sizeof LINK_NOTE_OWNER];
};

static inline bool link_has_note(enum link_note_type type) {
  struct loaded program = loaded_program();
  return loaded_visit_notes(&program, LINK_NOTE_OWNER, type, 0, NULL);
}

#endif
