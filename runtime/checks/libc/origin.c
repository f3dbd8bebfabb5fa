/* Knows where the code of the system's libraries is. */
#include "checks/libc/origin.h"

#include "checks/libc/effects.h"

#include <limits.h>
#include <link.h>
#include <string.h>
#include <sys/prctl.h>

enum { RANGE_CAPACITY = 16, ROW_CAPACITY = 8192 };

struct code_range palloc_library_code[RANGE_CAPACITY];
static size_t range_count = 1;

/* The rows whose names checked modules have taken for functions of their own. */
static unsigned char own_rows[ROW_CAPACITY / CHAR_BIT];

static void add_range(struct code_range range) {
  if (range.size && range_count < RANGE_CAPACITY)
    palloc_library_code[range_count++] = range;
}

static bool is_named(const char *path, const char *library) {
  const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
  size_t length = strlen(library);
  return strncmp(file, library, length) == 0 && strncmp(file + length, ".so", 3) == 0;
}

static bool is_other_library(const char *path) {
  static const char names[][12] = {"libm",  "libresolv", "libpthread", "librt",
                                   "libdl", "libtirpc",  "linux-vdso"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (is_named(path, names[i]))
      return true;
  return false;
}

/* If a program that is not position-independent takes the address of a library's function, it gets
 * that of an entry in its own PLT. */
static struct code_range find_stubs(const ElfW(Dyn) * entry) {
  const ElfW(Sym) *symbols = NULL;
  const ElfW(Rela) *relocations = NULL;
  size_t count = 0;
  for (; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag == DT_SYMTAB)
      symbols = (const void *)entry->d_un.d_ptr;
    else if (entry->d_tag == DT_JMPREL)
      relocations = (const void *)entry->d_un.d_ptr;
    else if (entry->d_tag == DT_PLTRELSZ)
      count = entry->d_un.d_val / sizeof *relocations;
  }
  uintptr_t low = UINTPTR_MAX, high = 0;
  for (size_t i = 0; symbols && relocations && i < count; i++) {
    const ElfW(Sym) *symbol = &symbols[ELF64_R_SYM(relocations[i].r_info)];
    if (symbol->st_shndx != SHN_UNDEF || !symbol->st_value)
      continue;
    low = symbol->st_value < low ? symbol->st_value : low;
    high = symbol->st_value > high ? symbol->st_value : high;
  }
  return (struct code_range){low, high ? high - low + 1 : 0};
}

static int visit_module(struct dl_phdr_info *module, size_t size, void *context) {
  (void)size;
  (void)context;
  for (size_t i = 0; i < module->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
    struct code_range range = {module->dlpi_addr + segment->p_vaddr, segment->p_memsz};
    bool is_code = segment->p_type == PT_LOAD && segment->p_flags & PF_X;
    if (segment->p_type == PT_DYNAMIC && !module->dlpi_addr)
      add_range(find_stubs((const void *)range.start));
    else if (is_code && is_named(module->dlpi_name, "libc"))
      palloc_library_code[0] = range;
    else if (is_code && is_other_library(module->dlpi_name))
      add_range(range);
  }
  return 0;
}

void find_libraries(void) {
  dl_iterate_phdr(visit_module, NULL);
  /* The runtime has its own, which does what the library's does. */
  add_range((struct code_range){(uintptr_t)prctl, 1});
}

void record_own_function(size_t row) {
  if (row < ROW_CAPACITY)
    __atomic_fetch_or(&own_rows[row / CHAR_BIT], 1 << row % CHAR_BIT, __ATOMIC_RELAXED);
}

bool is_library_function(const void *callee, size_t row) {
  for (size_t i = 0; i < range_count; i++)
    if ((uintptr_t)callee - palloc_library_code[i].start < palloc_library_code[i].size)
      return true;
  if (__atomic_load_n(&own_rows[row / CHAR_BIT], __ATOMIC_RELAXED) & 1 << row % CHAR_BIT)
    return false;
  /* A static program is all one module. What else takes a reserved name stands in for the library's
   * function, as libFuzzer's strcmp does. */
  return !palloc_library_code[0].size || libc_name_is_reserved(function_in_row(row)->name);
}
