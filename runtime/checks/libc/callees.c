/* Says whose function a callee is, and which. A table from addresses to rows has all functions of
 * libc/table.def, and those of the other tables whose addresses checked code takes. */
#include "checks/libc/callees.h"

#include "checks/host/bindings.h"
#include "checks/libc/choices.h"
#include "limits/limits.h"
#include "os/options.h"

#include <limits.h>
#include <link.h>
#include <sys/prctl.h>

int capset(void *header, const void *data); /* which no header of libc declares */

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

bool is_c_library(const char *path) {
  return is_named(path, "libc") || (is_other_library(path) && !is_named(path, "linux-vdso"));
}

uintptr_t (*look_behind_interposer)(uintptr_t address);

static int visit_module(struct dl_phdr_info *module, size_t size, void *context) {
  (void)size;
  (void)context;
  for (size_t i = 0; i < module->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
    struct code_range range = {module->dlpi_addr + segment->p_vaddr, segment->p_memsz};
    bool is_code = segment->p_type == PT_LOAD && segment->p_flags & PF_X;
    if (is_code && is_named(module->dlpi_name, "libc"))
      library_code[0] = range;
    else if (is_code && is_other_library(module->dlpi_name))
      add_range(range);
  }
  return 0;
}

static bool is_library_code(uintptr_t address) {
  for (size_t i = 0; i < range_count; i++)
    if (address - library_code[i].start < library_code[i].size)
      return true;
  return (uintptr_t)behind_interposer((void *)address) != address;
}

/* If a program that is not position-independent takes the address of a shared library's function,
 * it gets that of a stub in its own PLT. Here is a bit for each stub that leads to library_code,
 * by its distance from stubs_start. Only index_callees writes them. */
enum { STUB_ALIGNMENT = 8, STUB_CAPACITY = 1 << 16 };
static unsigned char library_stubs[STUB_CAPACITY / CHAR_BIT];
static uintptr_t stubs_start;

static size_t stub_index(uintptr_t address) { return (address - stubs_start) / STUB_ALIGNMENT; }

/* The loader binds nothing to the vDSO. */
static bool offers(const struct loaded *module, const void *name) {
  return loaded_definition(module, name) && !is_named(module->path, "linux-vdso");
}

static void note_stub(const struct binding *binding, void *context) {
  (void)context;
  if (!binding->stub)
    return;
  /* Relocations need not be in the order of their stubs. */
  if (!stubs_start)
    stubs_start = binding->stub - smaller(binding->stub - 1, STUB_CAPACITY / 2 * STUB_ALIGNMENT);
  struct loaded module = loaded_find(offers, binding->name);
  size_t index = stub_index(binding->stub);
  if (module.segments && index < STUB_CAPACITY &&
      is_library_code(module.bias + loaded_definition(&module, binding->name)->st_value))
    library_stubs[index / CHAR_BIT] |= 1 << index % CHAR_BIT;
}

static bool is_library_stub(uintptr_t address) {
  size_t index = stub_index(address);
  return index < STUB_CAPACITY && library_stubs[index / CHAR_BIT] & 1 << index % CHAR_BIT;
}

void __palloc_announce_own_function(size_t row) {
  if (row < ROW_CAPACITY)
    __atomic_fetch_or(&own_rows[row / CHAR_BIT], 1 << row % CHAR_BIT, __ATOMIC_RELAXED);
}

bool is_library_function(const void *callee, size_t row) {
  if (is_library_code((uintptr_t)callee) || is_library_stub((uintptr_t)callee))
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
  checks_whole_strings = options()->strict_string_checks;
  dl_iterate_phdr(visit_module, NULL);
  /* The runtime has its own, which do what the library's do. */
  add_range((struct code_range){(uintptr_t)prctl, 1});
  add_range((struct code_range){(uintptr_t)capset, 1});
  add_range((struct code_range){(uintptr_t)limits_get, 1});
  add_range((struct code_range){(uintptr_t)limits_set, 1});
  add_range((struct code_range){(uintptr_t)limits_exchange, 1});
  struct loaded program = loaded_program();
  if (!program.bias)
    loaded_visit_bindings_of(&program, note_stub, NULL);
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
