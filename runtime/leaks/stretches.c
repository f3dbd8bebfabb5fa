/* Knows how glibc lays out a thread's stack: a guard, the frames, and the control block. */
#include "leaks/stretches.h"

#include "leaks/pages.h"
#include "os/ledger.h"
#include "os/syscall.h"
#include "report/session.h"
#include "stacks/extent.h"

#include <pthread.h>

#if defined(__x86_64__) || defined(__i386__)
/* The words at the start of a control block. */
enum { SELF = 0, SELF_AGAIN = 2, CANARY = 5, HEADER_WORDS = 6, BLOCK_ALIGNMENT = 64 };

struct block_search {
  struct stack_part *found;
  bool is_alone; /* Another thread might be about to start one on this stack. */
  uintptr_t next, end;
};

/* Until a thread is joined or detached, the program can still ask for its result. Before glibc
 * 2.43, a join sets its id to -1, and a detached thread names itself as its joiner. */
static bool is_given_up(uintptr_t block) {
  const int *our_numbers = (const int *)pthread_self(), *numbers = (const int *)block;
  const uintptr_t *words = (const uintptr_t *)block;
#ifdef __x86_64__
  enum { ID_INDEX = 0x2d0 / sizeof(int) };
#else
  enum { ID_INDEX = 0x68 / sizeof(int) };
#endif
  if (our_numbers[ID_INDEX] != os_syscall(SYS_gettid) || numbers[ID_INDEX] > 0)
    return false;
#ifdef __x86_64__
  enum { STATE_INDEX = 0x308 / sizeof(int), TERMINATED = 0x20 }; /* set as the stack is released */
  if (numbers[STATE_INDEX] & TERMINATED)
    return true;
#endif
  for (size_t i = HEADER_WORDS; i < CONTROL_BLOCK_SIZE / sizeof *words; i++)
    if (words[i] == block)
      return true;
  return numbers[ID_INDEX] < 0;
}

/* We know a control block by its two pointers to itself and the stack canary. */
static void search_run(void *context) {
  struct block_search *search = context;
  const uintptr_t *ours = (const uintptr_t *)pthread_self();
  for (uintptr_t at = search->next; at < search->end; at += BLOCK_ALIGNMENT) {
    const uintptr_t *words = (const uintptr_t *)at;
    if (words[SELF] == at && words[SELF_AGAIN] == at && words[CANARY] == ours[CANARY]) {
      uintptr_t end = at + CONTROL_BLOCK_SIZE;
      uintptr_t used_end =
          search->is_alone && is_given_up(at) ? (uintptr_t)(words + HEADER_WORDS) : end;
      *search->found = (struct stack_part){at, used_end, end, ROOT_THREAD_LOCAL};
      return;
    }
  }
}

static void find_block_in_run(uintptr_t start, uintptr_t end, void *context) {
  struct block_search *search = context;
  search->next = start;
  search->end = end;
  if (search->found->kind != ROOT_THREAD_LOCAL && !ledger_has(start))
    session_try(search_run, search);
}

/* glibc keeps the stack of a finished thread for reuse, of which only the control block is alive.
 */
static void find_finished_thread(struct stretch stretch, bool is_alone, struct stack_part *found) {
  pages_visit(stretch.start, stretch.end, PAGES_WRITTEN, find_block_in_run,
              &(struct block_search){.found = found, .is_alone = is_alone});
}
#else
static void find_finished_thread(struct stretch stretch, bool is_alone, struct stack_part *found) {
  (void)stretch;
  (void)is_alone;
  (void)found;
}
#endif

static bool holds(struct stretch stretch, uintptr_t address) {
  return address >= stretch.start && address < stretch.end;
}

/* A stretch that a thread stands in may hold more than one stack, as an array of fibers does,
 * unless it has a guard below and that thread's control block above. */
struct stack_part stretch_find_stack(struct stretch stretch, const struct paused_thread *threads,
                                     bool no_others) {
  struct stack_part whole = {stretch.start, stretch.end, stretch.end, ROOT_STACK};
  struct stack_part none = {stretch.start, stretch.start, stretch.start, ROOT_MAPPING};
  bool is_main = holds(stretch, main_stack_top() - 1);
  const struct paused_thread *user = NULL;
  for (const struct paused_thread *thread = threads; thread; thread = thread->next) {
    if (holds(stretch, thread->stack_pointer) || holds(stretch, thread->self)) {
      if (user)
        return whole;
      user = thread;
    }
  }
  if (user && holds(stretch, user->stack_pointer)) {
    uintptr_t sp = user->stack_pointer, top = stack_top_of(user->self, sp);
    if ((stretch.may_be_stack || top == main_stack_top()) && holds(stretch, top - 1) && sp < top) {
      uintptr_t end = is_main ? stretch.end : top; /* the arguments of main are above its top */
      return (struct stack_part){sp, end, end, ROOT_STACK};
    }
    return whole;
  }
  if (is_main || (stretch.may_be_stack && (user || !no_others)))
    return whole;
  if (stretch.may_be_stack && !stretch.is_file)
    find_finished_thread(stretch, threads && !threads->next, &none);
  return none;
}
