/* Searches the executable's note segments. */
#include "os/link_notes.h"

#include "os/loaded.h"

#include <sys/auxv.h>

/* Not dl_iterate_phdr: this runs in the first malloc, which may come from the loader. */
bool link_has_note(enum link_note_type type) {
  const ElfW(Phdr) *segments = (const ElfW(Phdr) *)getauxval(AT_PHDR);
  size_t count = getauxval(AT_PHNUM);
  bool located = false;
  uintptr_t bias = 0;
  /* Without PT_PHDR the program is static, and its headers are where linkers put them. */
  for (size_t i = 0; i < count && !located; i++) {
    located = segments[i].p_type == PT_PHDR ||
              (segments[i].p_type == PT_LOAD && !segments[i].p_offset && !getauxval(AT_BASE));
    bias = (uintptr_t)segments - segments[i].p_vaddr -
           (segments[i].p_type == PT_LOAD ? sizeof(ElfW(Ehdr)) : 0);
  }
  struct loaded program = {"", bias, segments, count};
  return located && loaded_visit_notes(&program, LINK_NOTE_OWNER, type, 0, NULL);
}
