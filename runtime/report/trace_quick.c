/* Captures a stack at the speed of a walk along frame pointers, without relying on them.
 *
 * Each return address's rule is worked out once and cached. Unlike the compiler's unwinder, the
 * walk checks each address before it reads there, so it survives a stack that was switched by hand.
 */
#include "os/memory.h"
#include "os/options.h"
#include "report/trace.h"
#include "report/trace_rules.h"
#include "stacks/extent.h"
#include "stacks/unwinding.h"

#ifndef TRACE_HAS_RULES

void trace_capture_quickly(uintptr_t pc, struct trace *trace) { trace_capture(pc, trace); }
void trace_forget_rules(void) {}

#else

/* An address's low bits choose its place in each way. The entry there has its other bits, and above
 * them the rule, coded so that FRAME_POINTER_RULE is zero. */
enum { WAYS = 4, INDEX_BITS = 13, ADDRESS_BITS = 48, TAG_BITS = ADDRESS_BITS - INDEX_BITS };
_Static_assert(TAG_BITS + RULE_BITS <= 64, "an entry is one word");

/* Below this, a number is no return address. */
#define FIRST_CODE_ADDRESS ((uintptr_t)1 << INDEX_BITS)

struct cache {
  uint64_t ways[WAYS][1 << INDEX_BITS]; /* relaxed atomics */
};

static struct cache *cache; /* set once */
static unsigned fillings;   /* relaxed atomic: since the cache was last emptied */

union coded_rule {
  uint32_t bits;
  struct rule rule;
};

static uint32_t code_of(struct rule rule) {
  return (union coded_rule){.rule = rule}.bits & ((UINT32_C(1) << RULE_BITS) - 1);
}

static uint64_t *entry_for(struct cache *known, unsigned way, uintptr_t pc) {
  return &known->ways[way][pc % (1 << INDEX_BITS)];
}

static COLD struct rule learn_rule(uintptr_t pc, unsigned way, uintptr_t first_pc) {
  const void *entry;
  uintptr_t function;
  if (!trace_find_entry(pc, first_pc, &entry, &function))
    return (struct rule){.kind = NO_CALLER};
  /* With -fsanitize=address, code has frame pointers even if it has no tables. */
  struct rule rule = entry                ? trace_rule_at(entry, function, pc)
                     : options()->as_asan ? FRAME_POINTER_RULE
                                          : (struct rule){.kind = NO_CALLER};
  unsigned count = fetch_add_relaxed(fillings, 1);
  uint64_t code = code_of(rule) ^ code_of(FRAME_POINTER_RULE);
  store_relaxed(*entry_for(cache, way < WAYS ? way : count % WAYS, pc),
                code << TAG_BITS | pc >> INDEX_BITS);
  return rule;
}

static inline struct rule find_rule(struct cache *known, uintptr_t pc, uintptr_t first_pc) {
  unsigned way = 0;
  for (uint64_t entry; way < WAYS && (entry = load_relaxed(*entry_for(known, way, pc))); way++)
    if (entry % (UINT64_C(1) << TAG_BITS) == pc >> INDEX_BITS)
      return (union coded_rule){.bits = entry >> TAG_BITS ^ code_of(FRAME_POINTER_RULE)}.rule;
  return learn_rule(pc, way, first_pc);
}

void trace_forget_rules(void) {
  if (exchange_relaxed(fillings, 0))
    os_purge(cache, sizeof *cache);
}

struct frame {
  uintptr_t pc, sp, fp;
  uintptr_t limit;     /* all from sp to here can be read */
  uintptr_t stack_top; /* 0 if this is not the thread's own stack */
};

static ALWAYS_INLINE struct frame current_frame(void) {
  struct frame frame;
  frame.fp = (uintptr_t)__builtin_frame_address(0);
#ifdef __x86_64__
  __asm__ volatile("lea 0(%%rip), %0; mov %%rsp, %1" : "=r"(frame.pc), "=r"(frame.sp));
#else
  __asm__ volatile("adr %0, . + 4; mov %1, sp" : "=r"(frame.pc), "=r"(frame.sp) : "r"(frame.fp));
#endif
  frame.stack_top = thread_stack_top_above(frame.sp);
  frame.limit = frame.stack_top ? frame.stack_top : align_up(frame.sp, os_page_size());
  return frame;
}

/* On AArch64 a return address may be signed in its upper bits. */
static inline uintptr_t as_address(uintptr_t word) {
#ifdef __aarch64__
  word %= (uintptr_t)1 << ADDRESS_BITS;
#endif
  return word;
}

/* Where another stack ends is not known, so each of its pages is tried. */
static inline bool can_read(struct frame *frame, const uintptr_t *word) {
  uintptr_t address = (uintptr_t)word;
  if (address < frame->sp || address % sizeof *word)
    return false;
  if (likely(address < frame->limit))
    return true;
  if (frame->stack_top || !os_is_readable(address))
    return false;
  frame->limit = align_up(address + 1, os_page_size());
  return true;
}

static inline bool step_by_rule(struct frame *frame, struct rule rule) {
  if (rule.kind != TOP_FROM_FP && rule.kind != TOP_FROM_SP)
    return false;
  const uintptr_t *top =
      (const uintptr_t *)(rule.kind == TOP_FROM_FP ? frame->fp : frame->sp) + rule.top;
  const uintptr_t *caller = top - rule.caller, *old_fp = caller - rule.old_fp;
  if ((rule.old_fp && !can_read(frame, old_fp)) || !can_read(frame, caller))
    return false;
  frame->pc = as_address(*caller);
  frame->fp = rule.old_fp ? *old_fp : frame->fp;
  frame->sp = (uintptr_t)top;
  return true;
}

/* The usual step, which does not have to wait for the rule to know where to read. */
static inline bool step_by_frame_pointer(struct frame *frame, struct cache *known) {
  const uintptr_t *record = (const uintptr_t *)frame->fp;
  if (load_relaxed(*entry_for(known, 0, frame->pc)) != frame->pc >> INDEX_BITS ||
      frame->fp < frame->sp || frame->fp > frame->limit - 2 * sizeof *record)
    return false;
  frame->fp = record[0];
  frame->pc = as_address(record[1]);
  frame->sp = (uintptr_t)(record + 2);
  return true;
}

enum step { STEPPED, ENDED, NEEDS_UNWINDER };

static ALWAYS_INLINE enum step step(struct frame *frame, struct cache *known, uintptr_t first_pc) {
  if (unlikely(!step_by_frame_pointer(frame, known))) {
    struct rule rule = find_rule(known, frame->pc, first_pc);
    if (!step_by_rule(frame, rule))
      return rule.kind == TOO_COMPLEX && frame->stack_top ? NEEDS_UNWINDER : ENDED;
  }
  return frame->pc >= FIRST_CODE_ADDRESS ? STEPPED : ENDED;
}

void trace_capture_quickly(uintptr_t pc, struct trace *trace) {
  uintptr_t *next = trace->pcs, *end = next + trace->capacity;
  *next++ = pc;
  struct cache *known = os_map_once((void **)&cache, sizeof *cache);
  struct frame frame = current_frame();
  enum step outcome = known ? STEPPED : ENDED;
  for (unsigned skipped = 0; outcome == STEPPED && frame.pc != pc; skipped++)
    outcome = skipped < MAX_OWN_FRAMES ? step(&frame, known, pc) : ENDED;
  if (outcome == STEPPED)
    while (next < end && (outcome = step(&frame, known, pc)) == STEPPED)
      *next++ = frame.pc;
  trace->depth = (size_t)(next - trace->pcs);
  if (outcome == NEEDS_UNWINDER)
    trace_capture(pc, trace);
}

#endif
