/* Makes the threads' fake stacks, and collects the slots of frames that never returned. */
#include "objects/fake_stack.h"

#include "os/memory.h"

#include <pthread.h>

/* A collection is due once searches have passed over each slot of a class this often. If it leaves
 * no more than one slot in this many free, the class is crowded and searches pause. */
#define LAPS_PER_COLLECTION 8
#define CROWDED_SHARE 8
#define PAUSE_LAPS 64

#define HEADER_SIZE 512
_Static_assert(sizeof(struct fake_stack) <= HEADER_SIZE, "the first slots come after it");
_Static_assert((2 * FAKE_CLASS_COUNT - FAKE_SMALL_CLASSES) << FAKE_REGION_SHIFT == LEAF_SPAN,
               "the classes fill one leaf");

bool palloc_uses_fake_stacks;
OS_THREAD_LOCAL struct fake_stack *palloc_own_fake_stack;

/* Set from the first try for a stack on. There is no second, not even after the thread's exit. */
static OS_THREAD_LOCAL bool has_asked;

static pthread_key_t exit_key; /* written before palloc_uses_fake_stacks */

#define FOR_EACH_SLOT(granule, class)                                                              \
  for (uint32_t granule = (class)->first; (granule) < (class)->limit; (granule) += (class)->step)

static uintptr_t base_of(const struct fake_stack *stack, uint32_t granule) {
  return (uintptr_t)stack + (uintptr_t)granule * PALLOC_GRANULE;
}

static void lay_out_classes(struct fake_stack *stack) {
  uint32_t start = 0;
  for (size_t i = 0; i < FAKE_CLASS_COUNT; i++) {
    uint32_t limit = start + ((i < FAKE_SMALL_CLASSES ? 1 : 2) << FAKE_REGION_SHIFT);
    uint32_t first = (start ? start : HEADER_SIZE) / PALLOC_GRANULE + 1;
    stack->classes[i] = (struct fake_class){.next = first,
                                            .first = first,
                                            .limit = limit / PALLOC_GRANULE,
                                            .step = fake_slot_size_at(start) / PALLOC_GRANULE};
    start = limit;
  }
}

static struct fake_stack *make_stack(void) {
  struct fake_stack *stack = os_map_aligned(LEAF_SPAN, LEAF_SPAN);
  if (!stack)
    return NULL;
  stack->leaf = sparse_map_make_leaf(&palloc_variable_map, (uintptr_t)stack, sizeof *stack->leaf);
  if (!stack->leaf) {
    os_unmap(stack, LEAF_SPAN);
    return NULL;
  }
  os_advise_huge_pages(stack, LEAF_SPAN, false);
  /* These addresses may have been a stack or a library before. */
  if (!os_purge(stack->leaf, align_up(sizeof *stack->leaf, os_page_size())))
    __builtin_memset(stack->leaf, 0, sizeof *stack->leaf);
  lay_out_classes(stack);
  clear_paint_after_change((uintptr_t)stack, (uintptr_t)stack + LEAF_SPAN);
  return stack;
}

/* NULL if the record has none yet. */
static struct fake_stack *stack_in(const struct stack *record) {
  uintptr_t top = load_acquire(record->top);
  return top ? fake_stack_at(top - 1) : NULL;
}

struct fake_stack *own_fake_stack(void) {
  if (has_asked || !load_acquire(palloc_uses_fake_stacks))
    return palloc_own_fake_stack;
  has_asked = true;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  KEEP_ERRNO;
  struct stack *record = stacks_take(STACK_FAKE);
  struct fake_stack *stack = record ? stack_in(record) ?: make_stack() : NULL;
  if (stack) {
    store_release(record->top, (uintptr_t)stack + LEAF_SPAN);
    pthread_setspecific(exit_key, record);
  } else if (record) {
    stacks_give_back(record);
  }
  palloc_own_fake_stack = stack;
  fake_stack_expect_garbage();
  return stack;
}

/* Whether the slot belongs to a variable that has been entered in full, and has not ended. */
static bool is_held(const struct fake_slot *slot) {
  uint64_t word = load_relaxed(slot->end_word);
  return word && (is_alive(word) || state_of(word) == STATE_OUT_OF_SCOPE);
}

static uint32_t slot_count(const struct fake_class *class) {
  return (class->limit - class->first + class->step - 1) / class->step;
}

/* Returns how many slots of the class are then free. */
static uint32_t free_anchored_in(struct fake_stack *stack, const struct fake_class *class,
                                 struct stack_range dead) {
  uint32_t count = 0;
  FOR_EACH_SLOT(granule, class) {
    struct fake_slot *slot = fake_slot_in(stack->leaf, granule);
    if (is_held(slot) && stack_holds(dead, slot->anchor))
      object_end(base_of(stack, granule), STATE_RETURNED);
    count += fake_slot_is_free(slot);
  }
  return count;
}

/* A frame is gone if its anchor has been overwritten or unmapped, which holds on any fiber's stack,
 * or if it lies below the present frame on the same stack. Returns how many slots are free. */
static uint32_t collect(struct fake_stack *stack, const struct fake_class *class) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0), readable_page = 0;
  struct stack_range around = {0, 0};
  bool has_looked = false;
  FOR_EACH_SLOT(granule, class) {
    struct fake_slot *slot = fake_slot_in(stack->leaf, granule);
    if (!is_held(slot))
      continue;
    const uintptr_t *link = &seal_of(slot->anchor)->moved_to;
    uintptr_t page = align_down((uintptr_t)link, os_page_size());
    if (page == readable_page || os_is_readable((uintptr_t)link))
      readable_page = page;
    if (page != readable_page || *link != base_of(stack, granule)) {
      object_end(base_of(stack, granule), STATE_RETURNED);
    } else if (!has_looked && slot->anchor < here && may_be_on_present_stack(slot->anchor)) {
      has_looked = true;
      around = present_stack();
    }
  }
  return free_anchored_in(stack, class, (struct stack_range){around.low, around.high ? here : 0});
}

static uint32_t next_free(struct fake_stack *stack, struct fake_class *class, uint32_t count) {
  for (uint32_t tried = 0; tried < count; tried++, class->skipped++) {
    uint32_t granule = fake_stack_advance(class);
    if (fake_slot_is_free(fake_slot_in(stack->leaf, granule)))
      return granule;
  }
  return 0;
}

uint32_t fake_stack_search(uintptr_t anchor, size_t size) {
  struct fake_stack *stack = fake_class_for(size) < FAKE_CLASS_COUNT ? own_fake_stack() : NULL;
  if (!stack)
    return 0;
  struct fake_class *class = &stack->classes[fake_class_for(size)];
  /* In a deep recursion, every slot stays taken until the stack is shallower again. That one fiber
   * stands higher than another means nothing. */
  if (class->pause &&
      (anchor <= class->crowded_at ||
       !(thread_stack_top_above(anchor) || may_be_on_present_stack(class->crowded_at)))) {
    class->pause--;
    return 0;
  }
  uint32_t count = slot_count(class);
  uint32_t granule =
      class->skipped < LAPS_PER_COLLECTION * count ? next_free(stack, class, count) : 0;
  if (granule)
    return granule;

  KEEP_ERRNO;
  bool is_crowded = collect(stack, class) <= count / CROWDED_SHARE;
  class->skipped = 0;
  class->pause = is_crowded ? PAUSE_LAPS * count : 0;
  class->crowded_at = anchor;
  return next_free(stack, class, count);
}

bool fake_stack_end_frames(struct stack_range ended) {
  struct fake_stack *stack = palloc_own_fake_stack;
  bool is_empty = true;
  for (size_t i = 0; stack && i < FAKE_CLASS_COUNT; i++)
    is_empty &=
        free_anchored_in(stack, &stack->classes[i], ended) == slot_count(&stack->classes[i]);
  return is_empty;
}

void fake_stack_expect_garbage(void) {
  struct fake_stack *stack = palloc_own_fake_stack;
  for (size_t i = 0; stack && i < FAKE_CLASS_COUNT; i++)
    stack->classes[i].pause = 0;
}

/* Slots that stay taken belong to fibers, which another thread may go on with. */
static void give_up_stack(void *record) {
  if (fake_stack_end_frames(thread_stack()))
    stacks_hide(record);
  palloc_own_fake_stack = NULL;
  stacks_give_back(record);
}

static void visit_variables(struct stack *record, range_visitor *visit, void *context) {
  struct fake_stack *stack = stack_in(record);
  for (size_t i = 0; stack && i < FAKE_CLASS_COUNT; i++)
    FOR_EACH_SLOT(granule, &stack->classes[i]) {
      const struct fake_slot *slot = fake_slot_in(stack->leaf, granule);
      uintptr_t base = base_of(stack, granule);
      uintptr_t end = end_of(load_relaxed(slot->end_word));
      if (!fake_slot_is_free(slot) && end - base < fake_slot_size_at(base))
        visit(base, end, context);
    }
}

void fake_stack_start(void) {
  if (palloc_uses_fake_stacks || pthread_key_create(&exit_key, give_up_stack) != 0)
    return;
  palloc_visit_fake_stack = visit_variables;
  store_release(palloc_uses_fake_stacks, true);
}
