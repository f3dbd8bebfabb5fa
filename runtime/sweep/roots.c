/* Finds the roots without /proc, and without a lock that the sweeping thread might wait on for
 * ever. The reader makes an address that is out of date harmless. */
#include "sweep/roots.h"

#include "os/stack.h"
#include "sweep/reader.h"

#include <errno.h>
#include <link.h>
#include <pthread.h>
#include <string.h>

/* The scan of the main stack ends where its mapping does. */
#define MAIN_STACK_SIZE (1024 * MIB)

/* For a stack whose size nobody has told us. */
#define GUESSED_STACK_SIZE MIB
#define GUESSED_FIBER_FRAMES_SIZE (64 * KIB)

/* Ends a walk that the loader's changes have led in a circle. */
#define MAX_MODULES 16384

/* Finding a module's segments takes about as long as scanning this many bytes. */
#define MODULE_WORK (8 * KIB)

#define STACKS_PER_BLOCK 2048
#define HEADERS_PER_READ 16

/* Relaxed atomics. A thread takes an entry by swapping its top in for 0. */
struct thread_stack {
  uintptr_t top;
  size_t size;
  uintptr_t argument;
};

struct stack_block {
  struct stack_block *next; /* set once, by compare-and-swap with release order */
  size_t used;              /* atomic: the entries beyond were never taken */
  struct thread_stack stacks[STACKS_PER_BLOCK];
};

static struct stack_block *first_block;
static OS_THREAD_LOCAL bool thread_is_known;

/* Written by roots_start. */
static pthread_key_t exit_key;
static bool has_exit_key;
static struct {
  uintptr_t bias, headers;
  size_t header_count;
} program;
static uintptr_t main_locals_start, main_locals_end;

static void release_entry(void *entry) { store_relaxed(((struct thread_stack *)entry)->top, 0); }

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
      main_locals_start = start < main_locals_start ? start : main_locals_start;
      main_locals_end = end > main_locals_end ? end : main_locals_end;
    }
  }
  return 0;
}

void roots_start(void) {
  enum { CONTROL_BLOCK_SIZE = 2048 }; /* enough for the values of the first pthread keys */
  bool on_main_thread = os_stack_top() == os_main_stack_top();
  if (on_main_thread) {
    main_locals_start = (uintptr_t)pthread_self();
    main_locals_end = main_locals_start + CONTROL_BLOCK_SIZE;
  }
  dl_iterate_phdr(record_module, on_main_thread ? &on_main_thread : NULL);
  has_exit_key = pthread_key_create(&exit_key, release_entry) == 0;
}

static struct stack_block *block_at(struct stack_block **link) {
  struct stack_block *block = load_acquire(*link);
  if (block)
    return block;
  size_t bytes = align_up(sizeof *block, os_page_size());
  struct stack_block *fresh = os_map(bytes);
  if (!fresh ||
      __atomic_compare_exchange_n(link, &block, fresh, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE))
    return fresh;
  os_unmap(fresh, bytes);
  return block;
}

static struct thread_stack *take_entry(uintptr_t top) {
  for (struct stack_block *block = block_at(&first_block); block; block = block_at(&block->next)) {
    for (size_t i = 0; i < STACKS_PER_BLOCK; i++) {
      size_t used = i;
      uintptr_t none = 0;
      if (load_relaxed(block->used) == i)
        __atomic_compare_exchange_n(&block->used, &used, i + 1, false, __ATOMIC_RELAXED,
                                    __ATOMIC_RELAXED);
      if (!load_relaxed(block->stacks[i].top) &&
          __atomic_compare_exchange_n(&block->stacks[i].top, &none, top, false, __ATOMIC_RELAXED,
                                      __ATOMIC_RELAXED))
        return &block->stacks[i];
    }
  }
  return NULL;
}

void roots_add_thread(size_t size, void *argument) {
  if (likely(thread_is_known))
    return;
  thread_is_known = true;
  if (!has_exit_key || os_stack_top() == os_main_stack_top())
    return;
  struct thread_stack *entry = take_entry(os_stack_top());
  if (!entry)
    return;
  store_relaxed(entry->size, size ? size : GUESSED_STACK_SIZE);
  store_relaxed(entry->argument, (uintptr_t)argument);
  int saved_errno = errno;
  if (pthread_setspecific(exit_key, entry) != 0)
    release_entry(entry);
  errno = saved_errno;
}

void roots_forget_other_threads(void) {
  for (struct stack_block *block = first_block; block; block = block->next)
    for (size_t i = 0; i < block->used; i++)
      if (block->stacks[i].top != os_stack_top())
        release_entry(&block->stacks[i]);
}

/* Of the calling thread's stack, the part below `sp` is dead. How much of another thread's is,
 * there is no telling. Returns whether `sp` is on this stack. */
static bool scan_stack(struct candidates *candidates, uintptr_t top, size_t size, uintptr_t sp) {
  bool is_current = top == os_stack_top_above(sp);
  if (is_current)
    reader_scan_own_frames(candidates, sp, top);
  else
    reader_scan_stack(candidates, top, size);
  return is_current;
}

static void scan_stacks(struct candidates *candidates, uintptr_t sp) {
  bool has_seen_sp = scan_stack(candidates, os_main_stack_top(), MAIN_STACK_SIZE, sp);
  for (struct stack_block *block = load_acquire(first_block); block;
       block = load_acquire(block->next)) {
    for (size_t i = 0; i < load_relaxed(block->used); i++) {
      uintptr_t top = load_relaxed(block->stacks[i].top);
      if (!top)
        continue;
      has_seen_sp |= scan_stack(candidates, top, load_relaxed(block->stacks[i].size), sp);
      candidates_strike_one(candidates, load_relaxed(block->stacks[i].argument));
    }
  }
  if (!has_seen_sp && !in_heap_window(sp)) {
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

void roots_scan(struct candidates *candidates, uintptr_t sp) {
  scan_stacks(candidates, sp);
  reader_scan(candidates, main_locals_start, main_locals_end);
  scan_globals(candidates);
}
