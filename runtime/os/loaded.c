/* Searches the loaded modules, their segments and their ELF notes. */
#include "os/loaded.h"

#include "os/memory.h"

#include <string.h>

struct search {
  bool (*is_wanted)(const struct loaded *module, const void *key);
  const void *key;
  struct loaded found;
};

static int try_module(struct dl_phdr_info *info, size_t size, void *context) {
  (void)size;
  struct search *search = context;
  struct loaded module = {info->dlpi_name, info->dlpi_addr, info->dlpi_phdr, info->dlpi_phnum};
  if (!search->is_wanted(&module, search->key))
    return 0;
  search->found = module;
  return 1;
}

struct loaded loaded_find(bool (*is_wanted)(const struct loaded *, const void *), const void *key) {
  struct search search = {.is_wanted = is_wanted, .key = key, .found.path = ""};
  dl_iterate_phdr(try_module, &search);
  return search.found;
}

const ElfW(Phdr) * loaded_segment_at(const struct loaded *module, uintptr_t address) {
  for (size_t i = 0; i < module->segment_count; i++) {
    const ElfW(Phdr) *segment = &module->segments[i];
    if (segment->p_type == PT_LOAD && address - module->bias - segment->p_vaddr < segment->p_memsz)
      return segment;
  }
  return NULL;
}

static bool holds(const struct loaded *module, const void *address) {
  return loaded_holds(module, (uintptr_t)address);
}

struct loaded loaded_at(uintptr_t address) { return loaded_find(holds, (const void *)address); }

/* Without PT_PHDR the program is static, and its headers are where linkers put them. */
struct loaded loaded_program(void) {
  const ElfW(Phdr) *segments = (const ElfW(Phdr) *)os_auxiliary_value(AT_PHDR);
  size_t count = os_auxiliary_value(AT_PHNUM);
  for (size_t i = 0; i < count; i++) {
    uintptr_t bias = (uintptr_t)segments - segments[i].p_vaddr;
    if (segments[i].p_type == PT_PHDR)
      return (struct loaded){"", bias, segments, count};
    if (segments[i].p_type == PT_LOAD && !segments[i].p_offset && !os_auxiliary_value(AT_BASE))
      return (struct loaded){"", bias - sizeof(ElfW(Ehdr)), segments, count};
  }
  return (struct loaded){.path = ""};
}

/* A tool that rewrites executables may leave a segment of notes pointing nowhere. */
static bool is_readable(const struct loaded *module, const ElfW(Phdr) * part) {
  const ElfW(Phdr) *whole = loaded_segment_at(module, module->bias + part->p_vaddr);
  return whole && whole->p_flags & PF_R &&
         part->p_vaddr + part->p_memsz <= whole->p_vaddr + whole->p_memsz;
}

bool loaded_visit_notes(const struct loaded *module, const char *owner, uint32_t type, size_t size,
                        void (*visit)(uintptr_t note, const void *contents)) {
  bool found = false;
  for (size_t i = 0; i < module->segment_count; i++) {
    const ElfW(Phdr) *segment = &module->segments[i];
    if (segment->p_type != PT_NOTE || !is_readable(module, segment))
      continue;
    size_t alignment = segment->p_align == sizeof(uint64_t) ? sizeof(uint64_t) : sizeof(uint32_t);
    uintptr_t note = module->bias + segment->p_vaddr, end = note + segment->p_memsz;
    for (uintptr_t next; note + sizeof(ElfW(Nhdr)) <= end; note = next) {
      const ElfW(Nhdr) *header = (const ElfW(Nhdr) *)note;
      uintptr_t contents = align_up((uintptr_t)(header + 1) + header->n_namesz, alignment);
      next = align_up(contents + header->n_descsz, alignment);
      bool fits = next <= end && header->n_type == type &&
                  (header->n_descsz == size || size == LOADED_ANY_SIZE) &&
                  header->n_namesz == strlen(owner) + 1 &&
                  !memcmp(header + 1, owner, header->n_namesz);
      if (fits && visit)
        visit(note, (const void *)contents);
      found |= fits;
    }
  }
  return found;
}
