/* Searches the executable's note segments. */
#include "os/link_notes.h"

#include "os/memory.h"

#include <link.h>
#include <string.h>
#include <sys/auxv.h>

static bool segment_has(const ElfW(Phdr) * segment, uintptr_t bias, enum link_note_type type) {
  const struct link_note wanted = {sizeof wanted.owner, 0, type, LINK_NOTE_OWNER};
  size_t alignment = segment->p_align == sizeof(uint64_t) ? sizeof(uint64_t) : sizeof(uint32_t);
  for (size_t offset = 0; offset + sizeof wanted <= segment->p_memsz;) {
    const ElfW(Nhdr) *note = (const ElfW(Nhdr) *)(bias + segment->p_vaddr + offset);
    if (note->n_type == type && !memcmp(note, &wanted, sizeof wanted))
      return true;
    offset +=
        align_up(sizeof *note + note->n_namesz, alignment) + align_up(note->n_descsz, alignment);
  }
  return false;
}

/* A tool that rewrites executables may leave a note's header pointing nowhere. */
static bool is_loaded(const ElfW(Phdr) * part, const ElfW(Phdr) * segments, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (segments[i].p_type == PT_LOAD && segments[i].p_flags & PF_R &&
        part->p_vaddr >= segments[i].p_vaddr &&
        part->p_vaddr + part->p_memsz <= segments[i].p_vaddr + segments[i].p_memsz)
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
    if (segments[i].p_type == PT_NOTE && is_loaded(&segments[i], segments, count) &&
        segment_has(&segments[i], bias, type))
      return true;
  return false;
}
