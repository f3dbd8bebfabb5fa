/* Finds stacks and globals without /proc, and without a lock that the sweeping thread might wait on
 * for ever. The reader makes an address that is out of date harmless. */
#include "sweep/outside.h"

#include "stacks/registry.h"
#include "sweep/reader.h"

#include <link.h>
#include <pthread.h>
#include <string.h>

/* The scan of the main stack ends where its mapping does. */
#define MAIN_STACK_SIZE (1024 * MIB)

/* For a fiber that nobody has told us of. */
#define GUESSED_FIBER_FRAMES_SIZE (64 * KIB)

/* Ends a walk that the loader's changes have led in a circle. */
#define MAX_MODULES 16384

/* Finding a module's segments takes about as long as scanning this many bytes. */
#define MODULE_WORK (8 * KIB)

/* The same for going through the slots of a fake stack. */
#define FAKE_STACK_WORK (64 * KIB)

#define HEADERS_PER_READ 16

/* Written by outside_start. */
static struct {
  uintptr_t bias, headers;
  size_t header_count;
} program;
static uintptr_t main_locals_start, main_locals_end;

/* The main thread's static thread-local storage lies beside its control block, and not on its
 * stack. A module's block that is in the heap is a live object. */
static int record_module(struct dl_phdr_info *module, size_t size, void *on_main_thread) {
  (void)size;
  if (!program.headers) {
    program.bias = module->dlpi_addr;
    program.headers = (uintptr_t)module->dlpi_phdr;
    program.header_count = module->dlpi_phnum;
  }
  uintptr_t start = (uintptr_t)module->dlpi_tls_data;
  for (size_t i = 0; on_main_thread && start && i < module->dlpi_phnum; i++) {
    uintptr_t end = start + module->dlpi_phdr[i].p_memsz;
    bool is_beside = start < main_locals_end + MIB && main_locals_start < end + MIB;
    if (module->dlpi_phdr[i].p_type == PT_TLS && is_beside) {
      main_locals_start = smaller(start, main_locals_start);
      main_locals_end = larger(end, main_locals_end);
    }
  }
  return 0;
}

void outside_start(void) {
  enum { CONTROL_BLOCK_SIZE = 2048 }; /* enough for the values of the first pthread keys */
  bool on_main_thread = thread_stack_top() == main_stack_top();
  if (on_main_thread) {
    main_locals_start = (uintptr_t)pthread_self();
    main_locals_end = main_locals_start + CONTROL_BLOCK_SIZE;
  }
  dl_iterate_phdr(record_module, on_main_thread ? &on_main_thread : NULL);
}

struct stack_scan {
  struct candidates *candidates;
  uintptr_t sp;
  bool has_seen_sp;
};

/* Of the calling thread's stack, the part below `sp` is dead. How much of another thread's is,
 * there is no telling. */
static void scan_stack(struct stack_scan *scan, uintptr_t top, size_t size) {
  bool is_current = top == thread_stack_top_above(scan->sp);
  if (is_current)
    reader_scan_own_frames(scan->candidates, scan->sp, top);
  else
    reader_scan_stack(scan->candidates, top, size);
  scan->has_seen_sp |= is_current;
}

/* A thread's argument may never leave a register. */
static void scan_thread(struct stack *stack, void *context) {
  struct stack_scan *scan = context;
  uintptr_t top = load_relaxed(stack->top);
  if (top && top != main_stack_top())
    scan_stack(scan, top, load_relaxed(stack->size));
  candidates_strike_range(scan->candidates, (uintptr_t)&stack->argument,
                          (uintptr_t)(&stack->argument + 1));
}

static void scan_fiber(struct stack *stack, void *candidates) {
  uintptr_t top = load_relaxed(stack->top);
  char last_byte;
  if (reader_copy(&last_byte, top - 1, sizeof last_byte))
    reader_scan(candidates, top - load_relaxed(stack->size), top);
  else
    stacks_drop_fiber(stack);
}

static void scan_variable(uintptr_t start, uintptr_t end, void *candidates) {
  candidates_strike_range(candidates, start, end);
}

static void scan_fake_stack(struct stack *stack, void *candidates) {
  palloc_visit_fake_stack(stack, scan_variable, candidates);
  ((struct candidates *)candidates)->work += FAKE_STACK_WORK;
}

static void scan_stacks(struct candidates *candidates, uintptr_t sp) {
  struct stack_scan scan = {candidates, sp, false};
  scan_stack(&scan, main_stack_top(), MAIN_STACK_SIZE);
  stacks_visit(STACK_OF_THREAD, scan_thread, &scan);
  stacks_visit(STACK_OF_FIBER, scan_fiber, candidates);
  stacks_visit(STACK_FAKE, scan_fake_stack, candidates);
  if (!scan.has_seen_sp && !in_heap_window(sp)) {
    uintptr_t own_end = align_up(sp + 1, os_page_size());
    candidates_strike_range(candidates, sp, own_end);
    reader_scan(candidates, own_end, own_end + GUESSED_FIBER_FRAMES_SIZE);
  }
}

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

/* Leaves out what the loader has made read-only after relocating it. */
static void scan_segments(struct candidates *candidates, uintptr_t bias, uintptr_t headers,
                          size_t count) {
  static ElfW(Phdr) batch[HEADERS_PER_READ];
  for (size_t done = 0; done < count; done += HEADERS_PER_READ) {
    size_t length = count - done < HEADERS_PER_READ ? count - done : HEADERS_PER_READ;
    if (!reader_copy(batch, headers + done * sizeof *batch, length * sizeof *batch))
      return;
    uintptr_t fixed_start = 0, fixed_end = 0;
    for (const ElfW(Phdr) *header = batch; header < batch + length; header++) {
      if (header->p_type == PT_GNU_RELRO) {
        fixed_start = header->p_vaddr;
        fixed_end = fixed_start + header->p_memsz;
      }
    }
    for (const ElfW(Phdr) *header = batch; header < batch + length; header++) {
      uintptr_t start = header->p_vaddr == fixed_start ? fixed_end : header->p_vaddr;
      if (header->p_type == PT_LOAD && header->p_flags & PF_W)
        scan_segment(candidates, bias + start, bias + header->p_vaddr + header->p_memsz);
    }
  }
}

/* Follows the list that the loader keeps for debuggers. A library's ELF header is at its bias. */
static void scan_globals(struct candidates *candidates) {
  scan_segments(candidates, program.bias, program.headers, program.header_count);
  struct link_map module = {.l_next = _r_debug.r_map};
  for (unsigned count = 0; count < MAX_MODULES && module.l_next; count++) {
    if (!reader_copy(&module, (uintptr_t)module.l_next, sizeof module))
      return;
    ElfW(Ehdr) header;
    if (module.l_addr != program.bias && reader_copy(&header, module.l_addr, sizeof header) &&
        !memcmp(header.e_ident, ELFMAG, SELFMAG))
      scan_segments(candidates, module.l_addr, module.l_addr + header.e_phoff, header.e_phnum);
    candidates->work += MODULE_WORK;
  }
}

void outside_scan(struct candidates *candidates, uintptr_t sp) {
  scan_stacks(candidates, sp);
  reader_scan(candidates, main_locals_start, main_locals_end);
  scan_globals(candidates);
}
