/* Says whose function a callee is, and which. A table from addresses to rows has all functions of
 * libc/table.def, and those of the other tables whose addresses checked code takes. */
#include "checks/libc/callees.h"

#include "checks/libc/calls.h"
#include "limits/limits.h"

#include <limits.h>
#include <link.h>
#include <sys/prctl.h>

enum { RANGE_CAPACITY = 20, ROW_CAPACITY = 8192 };

/* The code of the system's libraries, the C library's first. Only index_callees writes it. */
static struct code_range {
  uintptr_t start, size;
} library_code[RANGE_CAPACITY];
static size_t range_count = 1;

/* The rows whose names checked modules have taken for functions of their own. */
static unsigned char own_rows[ROW_CAPACITY / CHAR_BIT];

static void add_range(struct code_range range) {
  if (range.size && range_count < RANGE_CAPACITY)
    library_code[range_count++] = range;
}

static bool is_named(const char *path, const char *library) {
  const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
  size_t length = strlen(library);
  return strncmp(file, library, length) == 0 && strncmp(file + length, ".so", 3) == 0;
}

static bool is_other_library(const char *path) {
  static const char names[][12] = {"libm",  "libresolv", "libpthread", "librt",
                                   "libdl", "libtirpc",  "linux-vdso"};
  for (size_t i = 0; i < COUNT_OF(names); i++)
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
      library_code[0] = range;
    else if (is_code && is_other_library(module->dlpi_name))
      add_range(range);
  }
  return 0;
}

void __palloc_announce_own_function(size_t row) {
  if (row < ROW_CAPACITY)
    __atomic_fetch_or(&own_rows[row / CHAR_BIT], 1 << row % CHAR_BIT, __ATOMIC_RELAXED);
}

bool is_library_function(const void *callee, size_t row) {
  for (size_t i = 0; i < range_count; i++)
    if ((uintptr_t)callee - library_code[i].start < library_code[i].size)
      return true;
  if (load_relaxed(own_rows[row / CHAR_BIT]) & 1 << row % CHAR_BIT)
    return false;
  /* A static program is all one module. What else takes a reserved name stands in for the library's
   * function, as libFuzzer's strcmp does. */
  return !library_code[0].size || libc_name_is_reserved(function_in_row(row)->name);
}

/* Weak, since an older libc lacks some, and a static link should not take in the unused ones. */
#define LIBC(name, ...) extern void libc_##name(void) __asm__(#name) __attribute__((weak));
#include "checks/libc/table.def"
#undef LIBC

static void (*const core_addresses[])(void) = {
#define LIBC(name, ...) libc_##name,
#include "checks/libc/table.def"
#undef LIBC
};

enum { CAPACITY = 1024, MOST_ENTRIES = CAPACITY - CAPACITY / 8, ROW_BITS = 16 };

unsigned char __palloc_callee_filter[PALLOC_CALLEE_FILTER_SIZE];

/* Open addressing. An entry is 0, or an address with a row below it. Only constructors write, and
 * the loader runs one at a time. */
static uint64_t entries[CAPACITY];
static size_t entry_count;

static uint64_t *entry_for(uintptr_t address) {
  for (size_t i = address >> PALLOC_CALLEE_FILTER_SHIFT;; i++) {
    uint64_t entry = load_relaxed(entries[i % CAPACITY]);
    if (!entry || entry >> ROW_BITS == address)
      return &entries[i % CAPACITY];
  }
}

static bool forbids_overlap(const struct libc_function *function) {
  for (size_t i = 0; i < LIBC_MAX_EFFECTS; i++)
    if (function->effects[i].rule == LIBC_OVERLAP)
      return true;
  return false;
}

static void add_callee(uintptr_t address, size_t row) {
  uint64_t *entry = entry_for(address);
  /* Names that share an address have rows that say the same, but for memcpy and memmove. */
  if (*entry ? !forbids_overlap(function_in_row((uint16_t)*entry)) : entry_count == MOST_ENTRIES)
    return;
  entry_count += !*entry;
  store_relaxed(*entry, address << ROW_BITS | row);
  __palloc_callee_filter[(address >> PALLOC_CALLEE_FILTER_SHIFT) % PALLOC_CALLEE_FILTER_SIZE] = 1;
}

void index_callees(void) {
  dl_iterate_phdr(visit_module, NULL);
  /* The runtime has its own, which do what the library's do. */
  add_range((struct code_range){(uintptr_t)prctl, 1});
#ifdef __x86_64__
  add_range((struct code_range){(uintptr_t)limits_get, 1});
  add_range((struct code_range){(uintptr_t)limits_set, 1});
  add_range((struct code_range){(uintptr_t)limits_exchange, 1});
#endif
  for (size_t row = 0; row < COUNT_OF(core_addresses); row++)
    if (core_addresses[row])
      add_callee((uintptr_t)core_addresses[row], row);
}

void __palloc_announce_callee(size_t row, const void *address) {
  if (address && function_in_row(row))
    add_callee((uintptr_t)address, row);
}

size_t find_callee_row(const void *callee) {
  uint64_t entry = load_relaxed(*entry_for((uintptr_t)callee));
  return entry && entry >> ROW_BITS == (uintptr_t)callee ? (uint16_t)entry : PALLOC_ROW_BY_ADDRESS;
}
