/* Searches the executable's note segments. */
#include "os/link_notes.h"

#include <link.h>
#include <string.h>
#include <sys/auxv.h>

/* Notes are aligned to 4 bytes at least, and ours is long enough not to occur by chance. */
static bool segment_has(const char *segment, size_t size, enum link_note_type type) {
  const struct link_note wanted = {sizeof wanted.owner, 0, type, LINK_NOTE_OWNER};
  for (size_t offset = 0; offset + sizeof wanted <= size; offset += sizeof(uint32_t))
    if (!memcmp(segment + offset, &wanted, sizeof wanted))
      return true;
  return false;
}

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
  for (size_t i = 0; i < count && located; i++)
    if (segments[i].p_type == PT_NOTE && segments[i].p_memsz && segments[i].p_vaddr &&
        segment_has((const char *)(bias + segments[i].p_vaddr), segments[i].p_memsz, type))
      return true;
  return false;
}
