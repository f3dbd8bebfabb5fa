/* Makes the threads' fake stacks, and collects the slots of frames that never returned. */
#include "objects/fake_stack.h"

#include "objects/fake_slots.h"
#include "os/memory.h"
#include "stacks/unwinding.h"

#include <pthread.h>

/* A collection is due once searches have passed over each slot of a class this often. If it leaves
 * no more than one slot in this many free, the class is crowded and searches pause. Both waits
 * double with each collection that frees nothing. */
#define LAPS_PER_COLLECTION 8
#define CROWDED_SHARE 8
#define PAUSE_LAPS 64
#define MAX_DOUBLINGS 8

/* A thread whose fibers hold many slots goes on with another stack, up to this many. */
#define MAX_OWN_STACKS 16

/* After a pause has ended early in vain, the stack has to be this much shallower, and then twice as
 * much each time. */
#define FIRST_WAKE_DISTANCE 64
#define MAX_EARLY_WAKES 20
#define MAX_WAKE_SPAN (128 * MIB)

#define HEADER_SIZE 512
_Static_assert(sizeof(struct fake_stack) <= HEADER_SIZE, "the first slots come after it");
_Static_assert((2 * FAKE_CLASS_COUNT - FAKE_SMALL_CLASSES) << FAKE_REGION_SHIFT == LEAF_SPAN,
               "the classes fill one leaf");

bool palloc_uses_fake_stacks;
OS_THREAD_LOCAL struct fake_stack *palloc_own_fake_stack;

/* Set from the first try for a stack on. There is no second, not even after the thread's exit. */
static OS_THREAD_LOCAL bool has_asked;

/* While the thread wants none, it seems to have no stack. */
static OS_THREAD_LOCAL unsigned suppressions;
static OS_THREAD_LOCAL struct fake_stack *suppressed;

/* By compare-and-swap, for signal handlers. */
static OS_THREAD_LOCAL struct fake_stack *newest_own;

static pthread_key_t exit_key; /* written before palloc_uses_fake_stacks */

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
                                            .stop = limit / PALLOC_GRANULE,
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

static void end_pauses(struct fake_stack *stack) {
  for (size_t i = 0; i < FAKE_CLASS_COUNT; i++)
    stack->classes[i].pause = 0;
}

/* NULL if there is no memory. */
static struct fake_stack *add_own_stack(void) {
  struct stack *record = stacks_take(STACK_FAKE);
  struct fake_stack *stack = record ? stack_in(record) ?: make_stack() : NULL;
  if (!stack) {
    if (record)
      stacks_give_back(record);
    return NULL;
  }
  store_release(record->top, (uintptr_t)stack + LEAF_SPAN);
  end_pauses(stack);
  stack->record = record;
  stack->older = newest_own;
  while (!cas_release(newest_own, &stack->older, stack))
    continue;
  return stack;
}

struct fake_stack *own_fake_stack(void) {
  if (has_asked || suppressions || !load_acquire(palloc_uses_fake_stacks))
    return palloc_own_fake_stack;
  has_asked = true;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  KEEP_ERRNO;
  struct fake_stack *stack = add_own_stack();
  if (stack)
    pthread_setspecific(exit_key, stack);
  return palloc_own_fake_stack = stack;
}

void fake_stack_suppress(void) {
  if (suppressions++)
    return;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  suppressed = palloc_own_fake_stack;
  palloc_own_fake_stack = NULL;
}

void fake_stack_unsuppress(void) {
  if (suppressions == 1)
    palloc_own_fake_stack = suppressed;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  suppressions -= suppressions > 0;
}

/* Whether the slot belongs to a variable that has been entered in full, and has not ended. */
static bool is_held(const struct fake_slot *slot) {
  uint64_t word = load_relaxed(slot->end_word);
  return word && (is_alive(word) || state_of(word) == STATE_OUT_OF_SCOPE);
}

static bool is_usable(const struct fake_stack *stack, const struct fake_class *class,
                      uint32_t granule) {
  return fake_slot_is_free(fake_slot_in(stack->leaf, granule)) &&
         !fake_slot_is_kept(stack, class, granule);
}

static uint32_t count_free(struct fake_stack *stack, const struct fake_class *class) {
  uint32_t count = 0;
  FOR_EACH_SLOT(granule, class)
  count += is_usable(stack, class, granule);
  return count;
}

static void free_anchored_in(struct fake_stack *stack, const struct fake_class *class,
                             struct stack_range dead) {
  FOR_EACH_SLOT(granule, class) {
    struct fake_slot *slot = fake_slot_in(stack->leaf, granule);
    if (is_held(slot) && stack_holds(dead, slot->anchor))
      object_end(base_of(stack, granule), STATE_RETURNED);
  }
}

/* A frame is gone if its anchor has been overwritten or unmapped, which holds on any fiber's stack,
 * or if it lies below the present frame on the same stack. Returns how many slots are held by
 * frames on other stacks. */
static uint32_t collect(struct fake_stack *stack, const struct fake_class *class) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0), readable_page = 0;
  uint32_t elsewhere = 0;
  bool has_any_below = false;
  FOR_EACH_SLOT(granule, class) {
    struct fake_slot *slot = fake_slot_in(stack->leaf, granule);
    if (!is_held(slot))
      continue;
    const uintptr_t *link = &seal_of(slot->anchor)->moved_to;
    uintptr_t page = align_down((uintptr_t)link, os_page_size());
    if (page == readable_page || os_is_readable((uintptr_t)link))
      readable_page = page;
    if (page != readable_page || *link != base_of(stack, granule))
      object_end(base_of(stack, granule), STATE_RETURNED);
    else if (may_be_on_present_stack(slot->anchor))
      has_any_below |= slot->anchor < here;
    else
      elsewhere++;
  }
  struct stack_range around = {0, 0};
  if (has_any_below && !unwinder_may_hang())
    around = present_stack();
  if (around.high)
    free_anchored_in(stack, class, (struct stack_range){around.low, here});
  return elsewhere;
}

static struct fake_place next_free(struct fake_stack *stack, struct fake_class *class) {
  for (uint32_t left = slot_count(class), granule = class->next; left; left--) {
    if (granule >= class->limit)
      granule = class->first;
    if (is_usable(stack, class, granule)) {
      class->skipped += slot_count(class) - left + 1;
      fake_slots_run_from(stack, class, granule + class->step);
      /* A signal handler may have taken it meanwhile. */
      if (fake_slot_is_free(fake_slot_in(stack->leaf, granule)))
        return (struct fake_place){stack, granule};
    }
    granule += class->step;
  }
  return (struct fake_place){stack, 0};
}

/* In a deep recursion, every slot stays taken until the stack is shallower again. That one fiber
 * stands higher than another means nothing, so only a stack whose top is known ends a pause. */
static void pause_searches(struct fake_class *class, uintptr_t anchor) {
  uintptr_t top =
      stack_holds(palloc_fiber_stack, anchor) ? palloc_fiber_stack.high : thread_stack_top();
  size_t distance = class->early_wakes ? (size_t)FIRST_WAKE_DISTANCE << class->early_wakes : 1;
  size_t span = smaller(top, MAX_WAKE_SPAN);
  if (top - anchor < span)
    span = top - anchor - smaller(distance, top - anchor);
  else if (class->early_wakes)
    span = 0;
  class->wake_from = top - span;
  class->wake_span = (uint32_t)span;
  class->pause = PAUSE_LAPS * slot_count(class) << class->idle_collections;
}

/* The thread's stack that has most room in this class, or a new one if none is half empty. */
static struct fake_stack *find_roomier(struct fake_stack *present, size_t index) {
  uint32_t count = slot_count(&present->classes[index]), own_stacks = 0;
  for (struct fake_stack *each = newest_own; each; each = each->older)
    own_stacks++;
  struct fake_stack *best = present;
  uint32_t most = count_free(present, &present->classes[index]) + count / CROWDED_SHARE;
  for (struct fake_stack *each = newest_own; each; each = each->older) {
    if (each != present && own_stacks >= MAX_OWN_STACKS)
      collect(each, &each->classes[index]);
    uint32_t free = count_free(each, &each->classes[index]);
    if (free > most) {
      best = each;
      most = free;
    }
  }
  if ((best == present || most <= count / 2) && own_stacks < MAX_OWN_STACKS)
    best = add_own_stack() ?: best;
  if (best != present)
    best->classes[index].pause = 0;
  return best;
}

static NOINLINE struct fake_place collect_and_search(struct fake_stack *stack, size_t index,
                                                     uintptr_t anchor) {
  KEEP_ERRNO;
  struct fake_class *class = &stack->classes[index];
  uint32_t count = slot_count(class), free_before = count_free(stack, class);
  uint32_t held_elsewhere = collect(stack, class), free = count_free(stack, class);
  bool is_crowded = free <= count / CROWDED_SHARE;
  class->idle_collections =
      free > free_before ? 0 : smaller(class->idle_collections + 1, MAX_DOUBLINGS);
  class->early_wakes =
      is_crowded ? smaller(class->early_wakes + (class->pause != 0), MAX_EARLY_WAKES) : 0;
  class->skipped = class->pause = 0;
  if (is_crowded)
    pause_searches(class, anchor);
  if (held_elsewhere >= count / 2)
    palloc_own_fake_stack = stack = find_roomier(stack, index);
  return next_free(stack, &stack->classes[index]);
}

struct fake_place fake_stack_search(uintptr_t anchor, size_t size) {
  struct fake_stack *stack = palloc_own_fake_stack ?: own_fake_stack();
  struct fake_place place = {stack, 0};
  if (!stack)
    return place;
  struct fake_class *class = &stack->classes[fake_class_for(size)];
  if (class->next >= class->stop) {
    fake_slots_start_run(stack, class);
    place.granule = fake_stack_try_next(stack, size);
    if (place.granule || (class->pause && class->next >= class->stop) ||
        fake_class_is_paused(class, anchor))
      return place;
  }
  if (!class->pause && class->skipped < LAPS_PER_COLLECTION * slot_count(class)
                                            << class->idle_collections)
    place = next_free(stack, class);
  return place.granule ? place : collect_and_search(stack, fake_class_for(size), anchor);
}

/* Whether the word is the base of a variable that has moved from this anchor. */
static bool leads_to_slot(uintptr_t base, uintptr_t anchor) {
  bool is_base = base % PALLOC_GRANULE == 0 && base >> PALLOC_ZONE_SHIFT < PALLOC_ZONE_COUNT;
  const struct variable_leaf *leaf = is_base ? variable_leaf(base) : NULL;
  struct object variable = leaf ? object_in_table(leaf, base) : NO_OBJECT;
  return variable.kind == OBJECT_FAKE_STACK && is_held(fake_slot_of(&variable)) &&
         fake_slot_of(&variable)->anchor == anchor;
}

void fake_stack_end_frames(struct stack_range ended) {
  uintptr_t readable_page = 0;
  for (uintptr_t anchor = granule_start(ended.low) + PALLOC_GRANULE;
       load_relaxed(palloc_uses_fake_stacks) && anchor < ended.high; anchor += PALLOC_GRANULE) {
    const uintptr_t *link = &seal_of(anchor)->moved_to;
    uintptr_t page = align_down((uintptr_t)link, os_page_size());
    if (page != readable_page && !os_is_readable((uintptr_t)link))
      return;
    readable_page = page;
    if (leads_to_slot(*link, anchor))
      object_end(*link, STATE_RETURNED);
  }
}

void fake_stack_expect_garbage(void) {
  if (palloc_own_fake_stack)
    end_pauses(palloc_own_fake_stack);
}

/* Slots that stay taken belong to fibers, which another thread may go on with. */
static void give_up_stack(struct fake_stack *stack) {
  bool is_empty = true;
  fake_slots_keep_none(stack);
  for (size_t i = 0; i < FAKE_CLASS_COUNT; i++) {
    const struct fake_class *class = &stack->classes[i];
    if (count_free(stack, class) == slot_count(class))
      continue;
    free_anchored_in(stack, class, thread_stack());
    is_empty &= count_free(stack, class) == slot_count(class);
  }
  if (is_empty)
    stacks_hide(stack->record);
  stacks_give_back(stack->record);
}

static void give_up_stacks(void *unused) {
  (void)unused;
  palloc_own_fake_stack = suppressed = NULL;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  for (struct fake_stack *stack; (stack = newest_own); give_up_stack(stack))
    newest_own = stack->older;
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
  if (palloc_uses_fake_stacks || pthread_key_create(&exit_key, give_up_stacks) != 0)
    return;
  palloc_visit_fake_stack = visit_variables;
  store_release(palloc_uses_fake_stacks, true);
}
