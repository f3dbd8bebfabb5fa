/* Captures a stack at the speed of a walk along frame pointers, without relying on them.
 *
 * Each return address's rule is worked out once and cached. Unlike the compiler's unwinder, the
 * walk checks each address before it reads there, so it survives a stack that was switched by hand.
 *
 * A guess follows frame pointers and looks up no rules. That is safe because a stack's key covers
 * how each frame is passed as well as its return address: a guess that trusts a frame which keeps
 * no frame pointer arrives at a key that no capture gives.
 */
#include "os/memory.h"
#include "os/options.h"
#include "report/trace.h"
#include "report/trace_rules.h"
#include "stacks/extent.h"
#include "stacks/unwinding.h"

static uint64_t capture_by_unwinder(uintptr_t pc, struct trace *trace) {
  uint64_t key = GOLDEN_RATIO;
  if (trace->capacity > 1)
    trace_capture(pc, trace);
  for (size_t i = 0; i < trace->depth; i++)
    key = trace_extend_key(key, trace->pcs[i]);
  return key;
}

#ifndef TRACE_HAS_RULES

uint64_t trace_capture_quickly(uintptr_t pc, struct trace *trace) {
  trace->pcs[0] = pc;
  trace->depth = 1;
  return capture_by_unwinder(pc, trace);
}

uint64_t trace_guess_key(uintptr_t pc, const void *frame) {
  (void)pc;
  (void)frame;
  return 0;
}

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

/* False may also mean that it is not known yet, or not in the first way. */
static inline bool has_plain_rule(struct cache *known, uintptr_t pc) {
  return load_relaxed(*entry_for(known, 0, pc)) == pc >> INDEX_BITS;
}

/* A frame record is the caller's frame pointer and the return address, at the frame pointer. */
static inline bool has_record(struct rule rule) {
  return rule.kind == TOP_FROM_FP && rule.old_fp == 1 && rule.top == rule.caller + 1;
}

void trace_forget_rules(void) {
  if (exchange_relaxed(fillings, 0))
    os_purge(cache, sizeof *cache);
}

struct frame {
  uintptr_t pc, sp, fp;
  const uintptr_t *source; /* where the last step found `pc` */
  uintptr_t limit;         /* all from sp to here can be read */
  uintptr_t stack_top;     /* 0 if this is not the thread's own stack */
};

static ALWAYS_INLINE struct frame current_frame(void) {
  struct frame frame = {.fp = (uintptr_t)__builtin_frame_address(0)};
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
  frame->source = caller;
  frame->pc = as_address(*caller);
  frame->fp = rule.old_fp ? *old_fp : frame->fp;
  frame->sp = (uintptr_t)top;
  return true;
}

/* The usual step, which does not have to wait for the rule to know where to read. */
static inline bool step_by_frame_pointer(struct frame *frame, struct cache *known) {
  const uintptr_t *record = (const uintptr_t *)frame->fp;
  if (!has_plain_rule(known, frame->pc) || frame->fp < frame->sp ||
      frame->fp > frame->limit - 2 * sizeof *record)
    return false;
  frame->fp = record[0];
  frame->source = &record[1];
  frame->pc = as_address(record[1]);
  frame->sp = (uintptr_t)(record + 2);
  return true;
}

/* The frame goes on after the first three. */
enum step { BY_RECORD, FROM_SP, FROM_FP, AT_THE_END, LOST, NEEDS_UNWINDER };

static inline bool has_stepped(enum step step) { return step < AT_THE_END; }

static ALWAYS_INLINE enum step step(struct frame *frame, struct cache *known, uintptr_t first_pc) {
  enum step how = BY_RECORD;
  if (unlikely(!step_by_frame_pointer(frame, known))) {
    struct rule rule = find_rule(known, frame->pc, first_pc);
    if (rule.kind == NO_CALLER)
      return AT_THE_END;
    if (!step_by_rule(frame, rule))
      return rule.kind == TOO_COMPLEX && frame->stack_top ? NEEDS_UNWINDER : LOST;
    how = rule.kind == TOP_FROM_SP ? FROM_SP : has_record(rule) ? BY_RECORD : FROM_FP;
  }
  return frame->pc >= FIRST_CODE_ADDRESS ? how : LOST;
}

/* Steps until `pc` is the frame's. */
static ALWAYS_INLINE enum step leave_runtime(struct frame *frame, struct cache *known,
                                             uintptr_t pc) {
  enum step last = FROM_FP;
  for (unsigned skipped = 0; has_stepped(last) && frame->pc != pc; skipped++)
    last = skipped < MAX_OWN_FRAMES ? step(frame, known, pc) : LOST;
  return last;
}

static inline uint64_t key_after(uint64_t key, enum step how, uintptr_t pc) {
  return trace_extend_key(key, how == BY_RECORD ? pc : -pc);
}

/* The C library starts a thread with a few frames that have no records. */
enum { MAX_BASE_FRAMES = 3 };

/* The outermost frame record of a stack, and where the return addresses beyond it are. */
struct base {
  uintptr_t record, pc;
  const uintptr_t *sources[MAX_BASE_FRAMES]; /* NULL after the last */
};

/* What captures have told guesses of the thread's own stack. A signal handler may see a mixture of
 * old and new fields, which can only make its guess fail. */
static OS_THREAD_LOCAL struct {
  uintptr_t low; /* all from here to the base can be read; set before it */
  size_t capacity;
  struct base base;
} seen;

/* `base` is NULL if the capture found none. The old one then stays, unless it has been passed. */
static void tell_guesses(const struct frame *frame, uintptr_t sp, size_t capacity,
                         const struct base *base) {
  if (sp < seen.low || !seen.low)
    seen.low = align_down(sp, os_page_size());
  seen.capacity = capacity;
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  if (base)
    seen.base = *base;
  else if (seen.base.record + sizeof(uintptr_t) < (uintptr_t)frame->source)
    seen.base = (struct base){.record = frame->stack_top - 2 * sizeof(uintptr_t)};
}

uint64_t trace_capture_quickly(uintptr_t pc, struct trace *trace) {
  uintptr_t *next = trace->pcs, *end = next + trace->capacity;
  *next++ = pc;
  uint64_t key = trace_extend_key(0, pc);
  struct cache *known = load_acquire(cache) ?: os_map_once((void **)&cache, sizeof *cache);
  struct frame frame = current_frame();
  uintptr_t sp = frame.sp;
  enum step last = known ? leave_runtime(&frame, known, pc) : LOST;
  struct base base;
  size_t beyond = MAX_BASE_FRAMES + 1; /* frames since the last record, or too many */
  while (has_stepped(last) && next < end && has_stepped(last = step(&frame, known, pc))) {
    *next++ = frame.pc;
    key = key_after(key, last, frame.pc);
    if (last == BY_RECORD) {
      base.record = (uintptr_t)(frame.source - 1);
      beyond = 0;
    } else if (last == FROM_SP && beyond < MAX_BASE_FRAMES) {
      base.sources[beyond++] = frame.source;
    } else {
      beyond = MAX_BASE_FRAMES + 1;
    }
  }
  trace->depth = (size_t)(next - trace->pcs);
  if (last == NEEDS_UNWINDER && !unwinder_may_hang())
    return capture_by_unwinder(pc, trace);
  bool has_base = last == AT_THE_END && beyond <= MAX_BASE_FRAMES;
  if (has_base) {
    base.pc = *(next - 1 - beyond);
    while (beyond < MAX_BASE_FRAMES)
      base.sources[beyond++] = NULL;
  }
  if (known && frame.stack_top)
    tell_guesses(&frame, sp, trace->capacity, has_base ? &base : NULL);
  return key;
}

/* Adds up to `left` frames, from the record at `fp` on. The caller's own frame is at `low`. */
static ALWAYS_INLINE uint64_t guess_rest(uint64_t key, uintptr_t fp, size_t left, uintptr_t low,
                                         uintptr_t base) {
  if (!left)
    return key;
  while (fp - low < base - low) {
    key = key_after(key, BY_RECORD, as_address(((const uintptr_t *)fp)[1]));
    fp = *(const uintptr_t *)fp;
    if (!--left)
      return key;
  }
  if (fp != base || as_address(((const uintptr_t *)fp)[1]) != seen.base.pc)
    return 0;
  key = key_after(key, BY_RECORD, seen.base.pc);
#pragma GCC unroll 3
  for (size_t i = 0; i < MAX_BASE_FRAMES; i++) {
    const uintptr_t *source = load_relaxed(seen.base.sources[i]);
    if (!source || i + 1 == left)
      break;
    key = key_after(key, FROM_SP, as_address(*source));
  }
  return key;
}

/* For a call from a library that keeps no frame pointers, as C++'s is for its strings. Only
 * -fsanitize=address makes it likely that the frames beyond it have them. */
static NOINLINE uint64_t guess_after_rules(uintptr_t pc, uintptr_t low, uintptr_t base) {
  if (!options()->as_asan && !has_record(find_rule(cache, pc, pc)))
    return 0;
  struct frame frame = current_frame();
  enum step last = leave_runtime(&frame, cache, pc);
  uint64_t key = trace_extend_key(0, pc);
  for (size_t left = seen.capacity - 1; left && has_stepped(last); left--) {
    if (has_plain_rule(cache, frame.pc) || has_record(find_rule(cache, frame.pc, pc)))
      return guess_rest(key, frame.fp, left, low, base);
    if (has_stepped(last = step(&frame, cache, pc)))
      key = key_after(key, last, frame.pc);
  }
  return last <= AT_THE_END ? key : 0;
}

uint64_t trace_guess_key(uintptr_t pc, const void *frame) {
  enum { USUAL_OWN_FRAMES = 3 };
  const uintptr_t *record = frame;
  uintptr_t low = (uintptr_t)frame, base = load_acquire(seen.base.record);
  if (unlikely(low >= base || low < seen.low))
    return 0;
#pragma GCC unroll 3
  for (unsigned own = 0; own < USUAL_OWN_FRAMES; own++) {
    if (as_address(record[1]) == pc) {
      if (unlikely(!has_plain_rule(cache, pc)))
        break;
      return guess_rest(trace_extend_key(0, pc), record[0], seen.capacity - 1, low, base);
    }
    if (record[0] - low >= base - low)
      break;
    record = (const uintptr_t *)record[0];
  }
  return guess_after_rules(pc, low, base);
}

#endif
