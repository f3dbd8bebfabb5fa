/* Finds stacks, globals and mappings without /proc, and without a lock that the sweeping thread
 * might wait on for ever. The reader makes an address that is out of date harmless. */
#include "sweep/outside.h"

#include "os/sandbox.h"
#include "os/thread.h"
#include "stacks/registry.h"
#include "sweep/globals.h"
#include "sweep/mapped.h"
#include "sweep/reader.h"

#include <link.h>
#include <pthread.h>

/* The scan of the main stack ends where its mapping does. */
#define MAIN_STACK_SIZE (1024 * MIB)

/* For a fiber that nobody has told us of. */
#define GUESSED_FIBER_FRAMES_SIZE (64 * KIB)

/* Going through the slots of a fake stack takes about as long as scanning this many bytes. */
#define FAKE_STACK_WORK (64 * KIB)

/* The same for the kernel's walk through the cold page tables of a thread's stack. */
#define THREAD_WORK (48 * KIB)

/* Written by outside_start. */
static uintptr_t main_locals_start, main_locals_end;
static uintptr_t first_break; /* 0 in a sandbox */

static uintptr_t program_break(void) {
  long end = os_optional_syscall(SYS_brk, 0);
  return os_syscall_failed(end) ? 0 : (uintptr_t)end;
}

/* The main thread's static thread-local storage lies beside its control block, and not on its
 * stack. A module's block that is in the heap is a live object. */
static int record_module(struct dl_phdr_info *module, size_t size, void *unused) {
  (void)size, (void)unused;
  uintptr_t start = (uintptr_t)module->dlpi_tls_data;
  for (size_t i = 0; start && i < module->dlpi_phnum; i++) {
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
  if (thread_stack_top() == main_stack_top()) {
    main_locals_start = (uintptr_t)pthread_self();
    main_locals_end = main_locals_start + CONTROL_BLOCK_SIZE;
    dl_iterate_phdr(record_module, NULL);
  }
  first_break = program_break();
  globals_start();
}

struct stack_scan {
  struct candidates *candidates;
  uintptr_t sp;
  bool has_seen_sp;
};

/* A thread that has not run since the last sweep has touched no new page of its stack. Others may
 * have written to its frames. */
static void scan_other_thread(struct candidates *candidates, struct stack *thread, uintptr_t top) {
  uint64_t ns = os_clock_ns(load_relaxed(thread->clock));
  if (ns && ns == thread->seen_ns && thread->seen_size) {
    reader_scan_again(candidates, top - thread->seen_size, top);
    return;
  }
  thread->seen_ns = ns;
  thread->seen_size = reader_scan_stack(candidates, top, load_relaxed(thread->size));
}

/* Of the calling thread's stack, the part below `sp` is dead. How much of another thread's is,
 * there is no telling. False if the stack is another's. */
static bool scan_if_own(struct stack_scan *scan, uintptr_t top) {
  if (top != thread_stack_top_above(scan->sp))
    return false;
  reader_scan_own_frames(scan->candidates, scan->sp, top);
  return scan->has_seen_sp = true;
}

/* A thread's argument may never leave a register. */
static void scan_thread(struct stack *stack, void *context) {
  struct stack_scan *scan = context;
  uintptr_t top = load_acquire(stack->top);
  if (top && top != main_stack_top() && !scan_if_own(scan, top))
    scan_other_thread(scan->candidates, stack, top);
  candidates_strike_range(scan->candidates, (uintptr_t)&stack->argument,
                          (uintptr_t)(&stack->argument + 1));
  scan->candidates->work += THREAD_WORK;
}

/* A sandbox does not say which pages the program has touched. */
static bool reads_mappings(void) { return !os_is_sandboxed(); }

static void scan_fiber(struct stack *stack, void *candidates) {
  uintptr_t top = load_relaxed(stack->top);
  char last_byte;
  if (reads_mappings() && mapped_has(top - 1))
    return;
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
  if (!scan_if_own(&scan, main_stack_top()))
    reader_scan_stack(candidates, main_stack_top(), MAIN_STACK_SIZE);
  stacks_visit(STACK_OF_THREAD, scan_thread, &scan);
  stacks_visit(STACK_OF_FIBER, scan_fiber, candidates);
  stacks_visit(STACK_FAKE, scan_fake_stack, candidates);
  if (!scan.has_seen_sp && !in_heap_window(sp)) {
    uintptr_t own_end = align_up(sp + 1, os_page_size());
    candidates_strike_range(candidates, sp, own_end);
    reader_scan(candidates, own_end, own_end + GUESSED_FIBER_FRAMES_SIZE);
  }
}

static void scan_mappings(struct candidates *candidates) {
  for (struct mapped_range range = {0, 0}; (range = mapped_after(range.end)).end;)
    reader_scan_mapping(candidates, range.start, range.end);
  if (first_break)
    reader_scan(candidates, first_break, program_break());
}

size_t outside_work_of_threads(size_t count) { return count * (THREAD_WORK + FAKE_STACK_WORK); }

void outside_scan(struct candidates *candidates, uintptr_t sp) {
  scan_stacks(candidates, sp);
  reader_scan(candidates, main_locals_start, main_locals_end);
  globals_scan(candidates);
  if (reads_mappings())
    scan_mappings(candidates);
}
