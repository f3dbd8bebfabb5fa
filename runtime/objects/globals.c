/* Starts a module's variables, and registers the globals that its notes describe.
 *
 * A table of globals would keep them all from --gc-sections, and GNU ld also keeps each section
 * that a __start_ symbol names. Notes are found through the program headers, so nothing refers to
 * them. */
#include "objects/dead.h"
#include "os/memory.h"
#include "os/options.h"

#include <link.h>
#include <string.h>

struct note_search {
  uintptr_t address; /* in the executable or library */
  bool registers;
};

static void visit_notes(uintptr_t note, size_t size, size_t alignment, bool registers) {
  for (uintptr_t end = note + size, next; note + sizeof(ElfW(Nhdr)) <= end; note = next) {
    const ElfW(Nhdr) *header = (const ElfW(Nhdr) *)note;
    uintptr_t contents = align_up((uintptr_t)(header + 1) + header->n_namesz, alignment);
    next = align_up(contents + header->n_descsz, alignment);
    struct palloc_global global;
    if (next > end || header->n_type != PALLOC_NOTE_GLOBAL || header->n_descsz != sizeof global ||
        header->n_namesz != sizeof PALLOC_NOTE_NAME ||
        memcmp(header + 1, PALLOC_NOTE_NAME, sizeof PALLOC_NOTE_NAME) != 0)
      continue;
    memcpy(&global, (const void *)contents, sizeof global);
    if (registers)
      register_variable(note + global.base, global.size,
                        (const struct palloc_variable *)(note + global.variable));
    else
      unregister_variable(note + global.base);
  }
}

static bool is_loaded_at(const struct dl_phdr_info *module, uintptr_t address) {
  for (size_t i = 0; i < module->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
    if (segment->p_type == PT_LOAD &&
        address - module->dlpi_addr - segment->p_vaddr < segment->p_memsz)
      return true;
  }
  return false;
}

static int visit_module(struct dl_phdr_info *module, size_t size, void *data) {
  (void)size;
  const struct note_search *search = data;
  if (!is_loaded_at(module, search->address))
    return 0;
  for (size_t i = 0; i < module->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
    uintptr_t start = module->dlpi_addr + segment->p_vaddr;
    if (segment->p_type == PT_NOTE && is_loaded_at(module, start))
      visit_notes(start, segment->p_memsz, segment->p_align == 8 ? 8 : 4, search->registers);
  }
  return 1;
}

void __palloc_start_variables(size_t *users, uintptr_t flags) {
  palloc_version_1_modules--;
  if (option_or(options()->detect_stack_use_after_return, flags & PALLOC_WANTS_FAKE_STACK))
    fake_stack_start();
  if (users && ++*users == 1)
    dl_iterate_phdr(visit_module, &(struct note_search){(uintptr_t)users, true});
}

void __palloc_stop_variables(size_t *users) {
  if (--*users == 0)
    dl_iterate_phdr(visit_module, &(struct note_search){(uintptr_t)users, false});
}
