/* Decides whether an entry of the table still says what its memory is used for. */
#include "objects/fate.h"

#include "objects/abandoned.h"
#include "objects/host_blocks.h"
#include "os/memory.h"
#include "stacks/unwinding.h"

/* The unwinder takes more stack than this, so that much below us is certainly our own. */
#define OWN_DEPTH 1024

/* How far above a frame without unwind tables a buffer of that code may lie. */
#define UNSEEN_DEPTH (256 * KIB)

#define ACQUITTAL_BITS 10

static const char after_scope[] = "stack-use-after-scope";
static const char after_return[] = "stack-use-after-return";

size_t palloc_version_1_modules;

/* Hashes of the cases that were no error, so that a loop has to unwind only once. Relaxed. */
static uint64_t acquittals[1 << ACQUITTAL_BITS];

enum frame_fate {
  FRAME_GONE,
  FRAME_PRESENT, /* among the calling thread's */
  FRAME_UNSEEN,  /* the seal holds, but the variable is on another stack or below all frames */
};

bool has_descriptor(const struct object *object) {
  return object->variable && os_is_readable((uintptr_t)&object->variable->flags);
}

/* What became of the frame that entered a variable on the stack. */
static enum frame_fate fate_of_frame(uintptr_t base, uintptr_t end) {
  const struct variable_seal *seal = seal_of(base);
  if (!os_is_readable((uintptr_t)seal) || seal->digest != seal_digest(seal->pc, end))
    return FRAME_GONE;
  /* A large variable's seal may survive far below the frames that now cover the rest of it. */
  struct stack_frame caller;
  if (!find_caller_over((uintptr_t)seal, end, &caller)) {
    /* The unwinder may have stopped short of it, and a jump that we could not follow left it. */
    bool may_be_covered = caller.pc && end - caller.sp < UNSEEN_DEPTH + (end - base);
    return may_be_covered && may_have_lost_frame(end_of(seal->pc)) ? FRAME_GONE : FRAME_UNSEEN;
  }
  bool is_its_own = caller.callee_sp <= (uintptr_t)seal && end < caller.sp &&
                    (!seal->frame || seal->frame == (uint32_t)caller.sp) &&
                    callee_may_run(&caller, end_of(seal->pc));
  return is_its_own ? FRAME_PRESENT : FRAME_GONE;
}

static bool is_stale(const struct object *object) {
  if (object->kind == OBJECT_HOST)
    return host_block_is_stale(object);
  return !has_descriptor(object) ||
         (object->kind == OBJECT_STACK && fate_of_frame(object->base, object->end) == FRAME_GONE);
}

bool forget_if_stale(const struct object *object) {
  if (!object_is_in_table(object) || !is_stale(object))
    return false;
  object_end(object->base, STATE_GONE);
  return true;
}

static const char *use_on_fake_stack(const struct object *dead) {
  const struct fake_slot *slot = fake_slot_of(dead);
  if (dead->state != STATE_LEFT_SCOPE)
    return dead->state == STATE_RETURNED ? after_return : after_scope;
  if (!may_be_on_present_stack(slot->anchor))
    return after_scope;
  struct stack_frame caller;
  return find_caller_over(slot->anchor, slot->anchor, &caller) && callee_may_run(&caller, slot->pc)
             ? after_scope
             : after_return;
}

/* Whether the address is on the present stack, and below all of the program's frames. */
static bool is_below_frames(uintptr_t address, uintptr_t pc) {
  uintptr_t here = (uintptr_t)__builtin_frame_address(0);
  if (address < here - OWN_DEPTH)
    return may_be_on_present_stack(address) && stack_holds(present_stack(), address);
  struct stack_frame frame;
  /* A variadic function of the first release may keep its arguments in its red zone. */
  return find_frame_at(pc, &frame) &&
         address + (palloc_version_1_modules ? PALLOC_RED_ZONE : 0) < frame.sp;
}

static const char *use_on_stack(const struct object *dead, uintptr_t address, uintptr_t pc) {
  if (is_below_frames(address, pc))
    return dead->state == STATE_OUT_OF_SCOPE ? after_scope : after_return;
  /* A library that copies stacks brings back a live variable's seal, but not its entry. */
  bool is_in_own_frame = dead->state != STATE_RETURNED &&
                         address > (uintptr_t)__builtin_frame_address(0) &&
                         fate_of_frame(dead->base, dead->end) == FRAME_PRESENT &&
                         state_of(seal_of(dead->base)->pc) == dead->state;
  return is_in_own_frame ? after_scope : NULL;
}

static uint64_t mix(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) * GOLDEN_RATIO;
  return hash ^ hash >> 32;
}

static const char *name_use(const struct object *dead, uintptr_t address, uintptr_t pc) {
  if (dead->state == STATE_FREED)
    return "heap-use-after-free";
  if (dead->kind == OBJECT_FAKE_STACK)
    return use_on_fake_stack(dead);

  uint64_t hash = mix(mix(dead->state, pc), (uintptr_t)dead->variable);
  hash = mix(hash, granule_start(address) - (uintptr_t)__builtin_frame_address(0));
  uint64_t *acquittal = &acquittals[hash >> (64 - ACQUITTAL_BITS)];
  if (load_relaxed(*acquittal) == hash)
    return NULL;
  const char *kind =
      dead->kind == OBJECT_STACK && has_descriptor(dead) ? use_on_stack(dead, address, pc) : NULL;
  if (!kind)
    store_relaxed(*acquittal, hash);
  return kind;
}

const char *judge_dead_object(const struct object *dead, uintptr_t address, uintptr_t pc) {
  const char *kind = name_use(dead, address < dead->base ? dead->base : address, pc);
  if (!kind)
    object_end(dead->base, STATE_GONE);
  return kind;
}
