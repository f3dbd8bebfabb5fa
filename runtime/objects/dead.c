/* Decides whether an access to a dead variable's memory is a use of that variable. */
#include "objects/dead.h"

#include "objects/host_blocks.h"
#include "objects/stale.h"
#include "stacks/unwinding.h"

/* The unwinder takes more stack than this, so that much below us is certainly our own. */
#define OWN_DEPTH 1024

#define ACQUITTAL_BITS 10
#define HASH_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)

static const char after_scope[] = "stack-use-after-scope";
static const char after_return[] = "stack-use-after-return";

size_t palloc_version_1_modules;

/* Hashes of the cases that were no error, so that a loop has to unwind only once. Relaxed. */
static uint64_t acquittals[1 << ACQUITTAL_BITS];

static const char *kind_on_fake_stack(const struct dead_variable *dead,
                                      const struct fake_slot *slot) {
  if (dead->state != PALLOC_LEFT_SCOPE_BYTE)
    return dead->state == PALLOC_RETURNED_BYTE ? after_return : after_scope;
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
  /* A variadic function of version 1 may keep its arguments in its red zone. */
  return find_frame_at(pc, &frame) &&
         address + (palloc_version_1_modules ? PALLOC_RED_ZONE : 0) < frame.sp;
}

static const char *kind_on_stack(const struct dead_variable *dead, uintptr_t address,
                                 uintptr_t pc) {
  if (is_below_frames(address, pc))
    return dead->state == PALLOC_OUT_OF_SCOPE_BYTE ? after_scope : after_return;
  /* A library that copies stacks brings back a live variable's seal, but not its entry. */
  bool is_in_own_frame = dead->state != PALLOC_RETURNED_BYTE &&
                         address > (uintptr_t)__builtin_frame_address(0) &&
                         fate_of_frame(dead->base, dead->end) == FRAME_PRESENT &&
                         state_of(seal_of(dead->base)->pc) == dead->state;
  return is_in_own_frame ? after_scope : NULL;
}

static uint64_t mix(uint64_t hash, uint64_t value) {
  hash = (hash ^ value) * HASH_MULTIPLIER;
  return hash ^ hash >> 32;
}

static const char *kind_of_use(const struct dead_variable *dead, uintptr_t address, uintptr_t pc) {
  if (dead->state == HOST_FREED_BYTE)
    return "heap-use-after-free";
  const struct fake_slot *slot = fake_slot_of(dead->base);
  if (slot)
    return kind_on_fake_stack(dead, slot);

  uint64_t hash = mix(mix(dead->state, pc), (uintptr_t)variable_descriptor(dead->base));
  hash = mix(hash, granule_start(address) - (uintptr_t)__builtin_frame_address(0));
  uint64_t *acquittal = &acquittals[hash >> (64 - ACQUITTAL_BITS)];
  if (__atomic_load_n(acquittal, __ATOMIC_RELAXED) == hash)
    return NULL;
  const struct palloc_variable *variable = readable_descriptor(dead->base);
  const char *kind = variable && !variable->is_global ? kind_on_stack(dead, address, pc) : NULL;
  if (!kind)
    __atomic_store_n(acquittal, hash, __ATOMIC_RELAXED);
  return kind;
}

const char *judge_dead_variable(const struct dead_variable *dead, uintptr_t address, uintptr_t pc) {
  const char *kind = kind_of_use(dead, address < dead->base ? dead->base : address, pc);
  if (!kind)
    unregister_variable(dead->base);
  return kind;
}

const char *hint_on_dead_variable(const struct dead_variable *dead) {
  if (dead->state == PALLOC_OUT_OF_SCOPE_BYTE || dead->state == HOST_FREED_BYTE)
    return NULL;
  return "That variable was the last at this address. The pointer may be to an earlier one.";
}
