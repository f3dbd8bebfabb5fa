/* Reads an ELF file's symbol tables. */
#include "profile/symbols.h"

#include "os/syscall.h"
#include "report/session.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct reading {
  const struct loaded *module;
  symbol_visitor *visit;
  const char *file;
  size_t size;
  bool is_loaded_file;
};

/* NULL if it is not all in the file. */
static const void *part(const struct reading *reading, size_t offset, size_t size) {
  return offset <= reading->size && size <= reading->size - offset ? reading->file + offset : NULL;
}

static bool has_at(const struct reading *reading, size_t offset, const void *bytes, size_t size) {
  return part(reading, offset, size) && !memcmp(reading->file + offset, bytes, size);
}

/* The build ID is among the notes. */
static bool is_loaded_file(const struct reading *reading, const ElfW(Ehdr) * header) {
  const struct loaded *module = reading->module;
  bool is_same = has_at(reading, header->e_phoff, module->segments,
                        module->segment_count * sizeof *module->segments);
  for (size_t i = 0; is_same && i < module->segment_count; i++) {
    const ElfW(Phdr) *segment = &module->segments[i];
    if (segment->p_type == PT_NOTE)
      is_same = has_at(reading, segment->p_offset, (const void *)(module->bias + segment->p_vaddr),
                       segment->p_filesz);
  }
  return is_same;
}

static void read_table(const struct reading *reading, const ElfW(Shdr) * table,
                       const ElfW(Shdr) * strings) {
  const ElfW(Sym) *symbols = part(reading, table->sh_offset, table->sh_size);
  const char *names = part(reading, strings->sh_offset, strings->sh_size);
  if (!symbols || !names || !strings->sh_size || names[strings->sh_size - 1])
    return;
  for (size_t i = 0; i < table->sh_size / sizeof *symbols; i++) {
    const ElfW(Sym) *symbol = &symbols[i];
    uintptr_t start = reading->module->bias + symbol->st_value;
    if (ELF64_ST_TYPE(symbol->st_info) == STT_FUNC && symbol->st_shndx != SHN_UNDEF &&
        symbol->st_name < strings->sh_size)
      reading->visit(start, start + symbol->st_size, names + symbol->st_name);
  }
}

static void read_file(void *context) {
  struct reading *reading = context;
  const ElfW(Ehdr) *header = part(reading, 0, sizeof *header);
  reading->is_loaded_file = header && is_loaded_file(reading, header);
  if (!reading->is_loaded_file)
    return;
  const ElfW(Shdr) *sections = part(reading, header->e_shoff, header->e_shnum * sizeof *sections);
  for (size_t i = 0; sections && i < header->e_shnum; i++)
    if ((sections[i].sh_type == SHT_SYMTAB || sections[i].sh_type == SHT_DYNSYM) &&
        sections[i].sh_link < header->e_shnum)
      read_table(reading, &sections[i], &sections[sections[i].sh_link]);
}

bool symbols_visit(const struct loaded *module, const char *path, symbol_visitor *visit) {
  long fd = os_syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
  if (fd < 0)
    return false;
  long size = os_syscall(SYS_lseek, fd, 0, SEEK_END);
  long file = size < 0 ? size : os_syscall(OS_SYS_MMAP, NULL, size, PROT_READ, MAP_PRIVATE, fd);
  os_syscall(SYS_close, fd);
  if (os_syscall_failed(file))
    return false;
  struct reading reading = {module, visit, (const char *)file, (size_t)size, false};
  session_try(read_file, &reading); /* The file may shrink. */
  os_syscall(SYS_munmap, file, size);
  return reading.is_loaded_file;
}
