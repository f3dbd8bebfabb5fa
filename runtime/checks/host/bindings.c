/* Reads the dynamic sections of the loaded modules. dlsym would not do: it gives no place to write
 * to, and for a function whose address a non-PIE program takes, it gives that program's stub. */
#include "checks/host/bindings.h"

#include "os/memory.h"
#include "os/syscall.h"

#include <gnu/libc-version.h>
#include <linux/futex.h>
#include <string.h>
#include <sys/mman.h>

#ifdef __x86_64__
enum { CALL = R_X86_64_JUMP_SLOT, ADDRESS = R_X86_64_GLOB_DAT, POINTER = R_X86_64_64 };
#else
enum { CALL = R_AARCH64_JUMP_SLOT, ADDRESS = R_AARCH64_GLOB_DAT, POINTER = R_AARCH64_ABS64 };
#endif

static const Elf64_Phdr *segment_of_type(const struct loaded *module, uint32_t type) {
  for (size_t i = 0; i < module->segment_count; i++)
    if (module->segments[i].p_type == type)
      return &module->segments[i];
  return NULL;
}

static bool defines(const struct loaded *module, const void *name) {
  return loaded_definition(module, name);
}

struct loaded loaded_libc(void) { return loaded_at((uintptr_t)gnu_get_libc_version()); }

struct loaded loaded_defining(const char *name) { return loaded_find(defines, name); }

/* 0 if the module has no such entry. */
static uintptr_t dynamic_value(const struct loaded *module, int64_t tag) {
  const Elf64_Phdr *segment = segment_of_type(module, PT_DYNAMIC);
  if (!segment)
    return 0;
  const Elf64_Dyn *entry = (const void *)(module->bias + segment->p_vaddr);
  while (entry->d_tag != DT_NULL && entry->d_tag != tag)
    entry++;
  return entry->d_tag == tag ? entry->d_un.d_val : 0;
}

/* The loader has added the bias already, unless the dynamic section is read-only. */
static const void *dynamic_table(const struct loaded *module, int64_t tag) {
  uintptr_t value = dynamic_value(module, tag);
  return (const void *)(!value || loaded_holds(module, value) ? value : module->bias + value);
}

struct gnu_hash_table {
  uint32_t bucket_count, first_symbol, filter_words, filter_shift;
  uint64_t filter[]; /* then the buckets, and a word for each symbol that is odd at a chain's end */
};

/* The symbols [*first, *end) include any definition of the name. */
static void find_candidates(const struct exports *exports, const char *name, uint32_t *first,
                            uint32_t *end) {
  enum { HASH_START = 5381, HASH_FACTOR = 33, OLD_TABLE_SYMBOL_COUNT = 1 };
  const struct gnu_hash_table *table = exports->hashes;
  *first = *end = 0;
  if (!table) {
    *end = exports->old_hashes ? exports->old_hashes[OLD_TABLE_SYMBOL_COUNT] : 0;
    return;
  }
  uint32_t hash = HASH_START;
  for (; *name; name++)
    hash = hash * HASH_FACTOR + (unsigned char)*name;
  const uint32_t *buckets = (const uint32_t *)&table->filter[table->filter_words];
  if (!table->bucket_count || !(*first = *end = buckets[hash % table->bucket_count]))
    return;
  while (buckets[table->bucket_count + (*end)++ - table->first_symbol] % 2 == 0)
    continue;
}

struct exports loaded_exports(const struct loaded *module) {
  const void *hashes = dynamic_table(module, DT_GNU_HASH);
  return (struct exports){dynamic_table(module, DT_SYMTAB), dynamic_table(module, DT_STRTAB),
                          dynamic_table(module, DT_VERSYM), hashes,
                          hashes ? NULL : dynamic_table(module, DT_HASH)};
}

void exports_visit(const struct exports *exports, const char *name,
                   void (*visit)(const Elf64_Sym *, bool, void *), void *context) {
  enum { HIDDEN_VERSION = 0x8000 };
  uint32_t first, end;
  find_candidates(exports, name, &first, &end);
  for (uint32_t i = first; exports->names && i < end; i++) {
    const Elf64_Sym *symbol = &exports->symbols[i];
    if (symbol->st_shndx != SHN_UNDEF && !strcmp(exports->names + symbol->st_name, name))
      visit(symbol, !exports->versions || !(exports->versions[i] & HIDDEN_VERSION), context);
  }
}

static void keep_first(const Elf64_Sym *symbol, bool is_current, void *first) {
  (void)is_current;
  if (!*(const Elf64_Sym **)first)
    *(const Elf64_Sym **)first = symbol;
}

const Elf64_Sym *loaded_definition(const struct loaded *module, const char *name) {
  struct exports exports = loaded_exports(module);
  const Elf64_Sym *first = NULL;
  exports_visit(&exports, name, keep_first, &first);
  return first;
}

struct visitor {
  void (*visit)(const struct binding *binding, void *context);
  void *context;
};

static void visit_relocations(const struct loaded *module, int64_t table_tag, int64_t size_tag,
                              const struct visitor *visitor) {
  const Elf64_Rela *relocations = dynamic_table(module, table_tag);
  const Elf64_Sym *symbols = dynamic_table(module, DT_SYMTAB);
  const char *names = dynamic_table(module, DT_STRTAB);
  size_t count = relocations ? dynamic_value(module, size_tag) / sizeof *relocations : 0;
  uintptr_t readable_page = 0;
  for (const Elf64_Rela *each = relocations; count--; each++) {
    uint32_t type = ELF64_R_TYPE(each->r_info);
    uintptr_t place = module->bias + each->r_offset;
    if ((type != CALL && type != ADDRESS && type != POINTER) || each->r_addend ||
        place % sizeof place)
      continue;
    /* The program may have locked a table of its own away. */
    uintptr_t page = align_down(place, os_page_size());
    if (type == POINTER && page != readable_page && !os_is_readable(page))
      continue;
    readable_page = page;
    const Elf64_Sym *symbol = &symbols[ELF64_R_SYM(each->r_info)];
    bool is_import = symbol->st_shndx == SHN_UNDEF;
    visitor->visit(&(struct binding){module, (uintptr_t *)place, names + symbol->st_name, is_import,
                                     is_import ? symbol->st_value : 0, type == POINTER},
                   visitor->context);
  }
}

static bool visit_module(const struct loaded *module, const void *visitor) {
  visit_relocations(module, DT_RELA, DT_RELASZ, visitor);
  visit_relocations(module, DT_JMPREL, DT_PLTRELSZ, visitor);
  return false;
}

void loaded_visit_bindings(void (*visit)(const struct binding *binding, void *context),
                           void *context) {
  loaded_find(visit_module, &(struct visitor){visit, context});
}

void loaded_visit_bindings_of(const struct loaded *module,
                              void (*visit)(const struct binding *binding, void *context),
                              void *context) {
  visit_module(module, &(struct visitor){visit, context});
}

/* Has the kernel add 0 to the word. -EFAULT if the page is not writable, whatever it once was. */
static long probe_writing(const void *place) {
  uint32_t nobody_waits = 0;
  return os_syscall(SYS_futex, &nobody_waits, FUTEX_WAKE_OP_PRIVATE, 0, 0, place,
                    FUTEX_OP(FUTEX_OP_ADD, 0, FUTEX_OP_CMP_EQ, 1));
}

/* As the loader left it. It protects only the whole pages of what is read-only after relocation. */
static bool was_left_writable(const struct loaded *module, uintptr_t address) {
  const Elf64_Phdr *relro = segment_of_type(module, PT_GNU_RELRO);
  uintptr_t start = relro ? module->bias + relro->p_vaddr : 0;
  return loaded_segment_at(module, address)->p_flags & PF_W &&
         !(relro && address >= align_down(start, os_page_size()) &&
           address < align_down(start + relro->p_memsz, os_page_size()));
}

bool loaded_overwrite(const struct loaded *module, const void *place, uintptr_t value) {
  KEEP_ERRNO;
  int protection =
      PROT_READ | (loaded_segment_at(module, (uintptr_t)place)->p_flags & PF_X ? PROT_EXEC : 0);
  void *page = (void *)align_down((uintptr_t)place, os_page_size());
  long answer = probe_writing(place);
  bool was_writable =
      answer >= 0 || (answer != -EFAULT && was_left_writable(module, (uintptr_t)place));
  bool writable = was_writable || !mprotect(page, os_page_size(), protection | PROT_WRITE);
  if (writable)
    store_release(*(uintptr_t *)place, value);
  if (writable && !was_writable)
    mprotect(page, os_page_size(), protection);
  return writable;
}

/* The pages around an address that the loader left with one protection. It protects only the whole
 * pages of what is read-only after relocation. */
static struct opening pages_around(const struct loaded *module, uintptr_t address) {
  size_t page = os_page_size();
  const Elf64_Phdr *relro = segment_of_type(module, PT_GNU_RELRO);
  uintptr_t start = relro ? module->bias + relro->p_vaddr : 0;
  uintptr_t end = relro ? align_down(start + relro->p_memsz, page) : 0;
  start = align_down(start, page);
  if (start <= address && address < end)
    return (struct opening){start, end - start, PROT_READ};
  const Elf64_Phdr *segment = loaded_segment_at(module, address);
  if (segment->p_flags & PF_W)
    return (struct opening){.protection = PROT_READ | PROT_WRITE};
  start = align_down(module->bias + segment->p_vaddr, page);
  end = align_up(module->bias + segment->p_vaddr + segment->p_memsz, page);
  return (struct opening){start, end - start,
                          PROT_READ | (segment->p_flags & PF_X ? PROT_EXEC : 0)};
}

bool opening_reach(struct opening *opening, const struct loaded *module, const void *place) {
  if ((uintptr_t)place - opening->start < opening->size)
    return true;
  struct opening pages = pages_around(module, (uintptr_t)place);
  if (pages.protection & PROT_WRITE)
    return true;
  opening_close(opening);
  if (mprotect((void *)pages.start, pages.size, pages.protection | PROT_WRITE) != 0)
    return false;
  *opening = pages;
  return true;
}

void opening_close(struct opening *opening) {
  if (opening->size)
    mprotect((void *)opening->start, opening->size, opening->protection);
  opening->size = 0;
}
