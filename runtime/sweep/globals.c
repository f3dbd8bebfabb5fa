/* Follows the list of modules that the loader keeps for debuggers. It may change meanwhile, so all
 * is read through the reader. */
#include "sweep/globals.h"

#include "os/loaded.h"
#include "sweep/reader.h"

#include <string.h>

/* Ends a walk that the loader's changes have led in a circle. */
#define MAX_MODULES 16384

/* What a module counts for. Its headers and data are cold, and take several system calls. */
#define MODULE_WORK (64 * KIB)

/* How far above a library's ELF header its table of symbols may start. */
#define MAX_PAGES_BEFORE_SYMBOLS 1024

/* As many as surely lie in two pages, and as many as linkers write. */
#define MAX_SEGMENTS 64
#define USUAL_SEGMENTS 14

static struct loaded program; /* written by globals_start */

/* The start of a library's file. Not on the stack, which may be small. */
static struct {
  ElfW(Ehdr) header;
  ElfW(Phdr) segments[MAX_SEGMENTS];
} front;

static bool is_any(const struct loaded *module, const void *unused) {
  (void)module, (void)unused;
  return true;
}

void globals_start(void) { program = loaded_find(is_any, NULL); }

/* Marked as the archive is prelinked. A plain one has its own data scanned too. */
extern INTERNAL __attribute__((weak)) char own_data_start[], own_data_end[];

/* Leaves out the runtime's tables, which have addresses in slots but keep no object alive. */
static void scan_segment(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  if (start <= (uintptr_t)&program && (uintptr_t)&program < end) {
#ifdef PALLOC_SHARED_LIBRARY
    return;
#else
    if (own_data_start) {
      reader_scan(candidates, start, (uintptr_t)own_data_start);
      start = (uintptr_t)own_data_end;
    }
#endif
  }
  reader_scan(candidates, start, end);
}

/* These take the first `count` of front.segments. All zeros if there is none of the type. */
static ElfW(Phdr) find_segment(size_t count, uint32_t type) {
  for (size_t i = 0; i < count; i++)
    if (front.segments[i].p_type == type)
      return front.segments[i];
  return (ElfW(Phdr)){0};
}

/* Leaves out what the loader has made read-only after relocating it. */
static void scan_segments(struct candidates *candidates, size_t count, uintptr_t bias) {
  ElfW(Phdr) fixed = find_segment(count, PT_GNU_RELRO);
  for (const ElfW(Phdr) *each = front.segments; each < front.segments + count; each++) {
    uintptr_t start = each->p_vaddr + (each->p_vaddr == fixed.p_vaddr ? fixed.p_memsz : 0);
    if (each->p_type == PT_LOAD && each->p_flags & PF_W)
      scan_segment(candidates, bias + start, bias + each->p_vaddr + each->p_memsz);
  }
}

static size_t read_segments(uintptr_t address, size_t count) {
  count = smaller(count, MAX_SEGMENTS);
  return count && reader_copy(front.segments, address, count * sizeof *front.segments) ? count : 0;
}

/* How many segments it has read: none unless this library's ELF header is at `base`. */
static size_t read_front(const struct link_map *library, uintptr_t base) {
  size_t size = sizeof front.header + USUAL_SEGMENTS * sizeof *front.segments;
  if (!reader_copy(&front, base, size) || memcmp(front.header.e_ident, ELFMAG, SELFMAG) != 0)
    return 0;
  size_t count = front.header.e_phnum;
  if (front.header.e_phoff != sizeof front.header || count > USUAL_SEGMENTS)
    count = read_segments(base + front.header.e_phoff, count);
  uintptr_t dynamic = library->l_addr + find_segment(count, PT_DYNAMIC).p_vaddr;
  return dynamic == (uintptr_t)library->l_ld ? count : 0;
}

/* An address in the library's first segment, or 0. The loader has added the bias. */
static uintptr_t find_symbols(const struct link_map *library) {
  ElfW(Dyn) entry;
  for (const ElfW(Dyn) *next = library->l_ld;
       reader_copy(&entry, (uintptr_t)next, sizeof entry) && entry.d_tag != DT_NULL; next++)
    if (entry.d_tag == DT_SYMTAB)
      return entry.d_un.d_ptr;
  return 0;
}

/* The header is at the bias, unless the library was linked for an address of its own. */
static void scan_library(struct candidates *candidates, const struct link_map *library) {
  size_t count = read_front(library, library->l_addr);
  uintptr_t base = count ? 0 : align_down(find_symbols(library), os_page_size());
  for (size_t left = MAX_PAGES_BEFORE_SYMBOLS; !count && base && left; left--) {
    count = read_front(library, base);
    base -= os_page_size();
  }
  scan_segments(candidates, count, library->l_addr);
}

void globals_scan(struct candidates *candidates) {
  scan_segments(candidates, read_segments((uintptr_t)program.segments, program.segment_count),
                program.bias);
  struct link_map module = {.l_next = _r_debug.r_map};
  for (unsigned count = 0; count < MAX_MODULES && module.l_next; count++) {
    if (!reader_copy(&module, (uintptr_t)module.l_next, sizeof module))
      return;
    if (count) /* The program comes first. */
      scan_library(candidates, &module);
    candidates->work += MODULE_WORK;
  }
}
