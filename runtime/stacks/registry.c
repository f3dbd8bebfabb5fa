/* Keeps the records of each kind in a list of blocks, and finds a fiber's by a hash of its top. */
#include "stacks/registry.h"

#include "os/ledger.h"
#include "os/memory.h"

/* A block has twice as many records as the last, up to this. Their signal stacks are one mapping,
 * so a thread costs the process none of its own, and a few threads cost few addresses. */
#define MAX_BLOCK_LENGTH 64
#define BLOCK_ALIGNMENT (4 * KIB)

enum { ROW_BITS = 12, ROW_LENGTH = 4 };

/* At the start of a page. Never unmapped. */
struct block {
  struct block *older;  /* constant */
  size_t length;        /* constant */
  uint64_t free, shown; /* atomic: a bit for each record */
  char *signal_stacks;  /* set once, by compare-and-swap */
  struct stack stacks[MAX_BLOCK_LENGTH];
};
_Static_assert(sizeof(struct block) <= BLOCK_ALIGNMENT, "a record's address gives its block");

void (*palloc_visit_fake_stack)(struct stack *, range_visitor *, void *context);

static struct block *newest[STACK_KIND_COUNT]; /* by compare-and-swap with release order */

/* Set once. The entries are atomic, and whoever takes a record out of one gives it back. */
static struct stack *(*fiber_rows)[ROW_LENGTH];

static struct block *block_of(const struct stack *stack) {
  return (struct block *)align_down((uintptr_t)stack, BLOCK_ALIGNMENT);
}

static uint64_t bit_of(const struct stack *stack) {
  return UINT64_C(1) << (stack - block_of(stack)->stacks);
}

/* Returns its first record, taken. */
static struct stack *add_block(struct block **list) {
  struct block *block = os_map_in_cluster(os_page_size(), OS_CLUSTER_RECORDS);
  if (!block)
    return NULL;
  struct block *last = block->older = load_acquire(*list);
  block->length = !last ? 1 : last->length < MAX_BLOCK_LENGTH ? 2 * last->length : last->length;
  block->free = (UINT64_C(2) << (block->length - 1)) - 2;
  block->shown = 1;
  while (!cas_release(*list, &block->older, block))
    continue;
  return block->stacks;
}

const struct thread_watcher *thread_watcher;

struct stack *stacks_take(enum stack_kind kind) {
  for (struct block *block = load_acquire(newest[kind]); block; block = block->older) {
    for (uint64_t free; (free = load_relaxed(block->free));) {
      uint64_t bit = free & -free;
      if (__atomic_fetch_and(&block->free, ~bit, __ATOMIC_ACQUIRE) & bit) {
        __atomic_fetch_or(&block->shown, bit, __ATOMIC_RELEASE);
        return &block->stacks[__builtin_ctzll(bit)];
      }
    }
  }
  return add_block(&newest[kind]);
}

void stacks_hide(struct stack *stack) {
  __atomic_fetch_and(&block_of(stack)->shown, ~bit_of(stack), __ATOMIC_RELAXED);
}

void stacks_give_back(struct stack *stack) {
  __atomic_fetch_or(&block_of(stack)->free, bit_of(stack), __ATOMIC_RELEASE);
}

void *stacks_signal_stack(struct stack *stack) {
  struct block *block = block_of(stack);
  size_t size = block->length * SIGNAL_STACK_SIZE;
  char *known = load_relaxed(block->signal_stacks), *fresh;
  if (!known && (fresh = os_map(size))) {
    ledger_remove(fresh, size); /* The program's pointers live here: the leak check has to look. */
    if (block->length > 1)
      os_advise_huge_pages(fresh, size, false);
    if (cas_relaxed(block->signal_stacks, &known, fresh))
      known = fresh;
    else
      os_unmap(fresh, size);
  }
  return known ? known + (stack - block->stacks) * SIGNAL_STACK_SIZE : NULL;
}

static uint64_t hash_of(uintptr_t top) { return top * GOLDEN_RATIO; }

static void replace_fiber(struct stack **place, struct stack *fiber) {
  struct stack *old = __atomic_exchange_n(place, fiber, __ATOMIC_ACQ_REL);
  if (old) {
    stacks_hide(old);
    stacks_give_back(old);
  }
}

void stacks_add_fiber(struct stack_range range) {
  size_t size = range.high - range.low;
  if (!size || !os_map_once((void **)&fiber_rows, sizeof *fiber_rows << ROW_BITS))
    return;
  struct stack **row = fiber_rows[hash_of(range.high) >> (64 - ROW_BITS)];
  struct stack **place = &row[(hash_of(range.high) >> 32) % ROW_LENGTH];
  for (size_t i = 0; i < ROW_LENGTH; i++) {
    struct stack *known = load_acquire(row[i]);
    bool is_same = known && load_relaxed(known->top) == range.high;
    if (is_same && load_relaxed(known->size) == size)
      return;
    if (is_same || !known)
      place = &row[i];
    if (is_same)
      break;
  }
  struct stack *fiber = stacks_take(STACK_OF_FIBER);
  if (!fiber)
    return;
  store_relaxed(fiber->size, size);
  store_relaxed(fiber->top, range.high);
  replace_fiber(place, fiber);
}

void stacks_drop_fiber(struct stack *stack) {
  uintptr_t top = load_relaxed(stack->top);
  struct stack **row = fiber_rows[hash_of(top) >> (64 - ROW_BITS)];
  for (size_t i = 0; i < ROW_LENGTH; i++)
    if (load_relaxed(row[i]) == stack)
      replace_fiber(&row[i], NULL);
}

void stacks_visit(enum stack_kind kind, void (*visit)(struct stack *stack, void *context),
                  void *context) {
  for (struct block *block = load_acquire(newest[kind]); block; block = block->older)
    for (uint64_t bits = load_acquire(block->shown); bits; bits &= bits - 1)
      visit(&block->stacks[__builtin_ctzll(bits)], context);
}
