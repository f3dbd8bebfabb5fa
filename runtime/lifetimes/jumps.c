/* Hears of frames that are left without a return: by longjmp, by setcontext, or for the landing pad
 * of an exception. */
#ifndef PALLOC_GUEST
#include "objects/abandoned.h"
#include "os/replaced.h"

#include <setjmp.h>
#include <ucontext.h>
#include <unwind.h>

/* glibc keeps the stack pointer in this word of a jmp_buf, xored with a secret and then rotated. */
#ifdef __x86_64__
enum { SP_WORD = 6, SP_ROTATION = 17 };
#define READ_SP "mov %%rsp, %0"
#define SP_OF_CONTEXT(context) ((context)->uc_mcontext.gregs[REG_RSP])
#else
enum { SP_WORD = 13, SP_ROTATION = 0 };
#define READ_SP "mov %0, sp"
#define SP_OF_CONTEXT(context) ((context)->uc_mcontext.sp)
#endif

static uintptr_t xored_sp(const struct __jmp_buf_tag *target) {
  uint64_t word = target->__jmpbuf[SP_WORD];
  return word >> SP_ROTATION | word << (64 - SP_ROTATION) % 64;
}

static NOINLINE uintptr_t find_secret(void) {
  jmp_buf here;
  uintptr_t sp;
  _setjmp(here);
  __asm__ volatile(READ_SP : "=r"(sp));
  return xored_sp(here) ^ sp;
}

typedef void jump_function(struct __jmp_buf_tag *, int);
typedef int context_function(const ucontext_t *);
typedef void landing_function(struct _Unwind_Context *, uintptr_t);

/* The mentions draw these two out of libc.a. */
extern __attribute__((weak)) jump_function static_jump __asm__("__libc_siglongjmp");
extern __attribute__((weak)) context_function static_setcontext __asm__("__setcontext");
extern void libc_unwind_next(void) __asm__("__pthread_unwind_next");
__attribute__((used)) static void (*const keep_static_functions[])(void) = {
    libc_unwind_next, (void (*)(void))makecontext};

#define DEFINE_JUMP(name)                                                                          \
  static jump_function *next_##name(void) { return NEXT_DEFINITION(name) ?: (void *)static_jump; } \
  REPLACES(name, jump_function);                                                                   \
  void replaced_##name(struct __jmp_buf_tag *target, int value) {                                  \
    abandon_frames_for_jump(xored_sp(target) ^ REMEMBERED(find_secret()));                         \
    next_##name()(target, value);                                                                  \
  }

DEFINE_JUMP(longjmp)
DEFINE_JUMP(_longjmp)
DEFINE_JUMP(siglongjmp)
DEFINE_JUMP(__longjmp_chk)

static context_function *next_setcontext(void) {
  return NEXT_DEFINITION(setcontext) ?: (void *)static_setcontext;
}

REPLACES(setcontext, context_function);
int replaced_setcontext(const ucontext_t *target) {
  abandon_frames_for_jump(SP_OF_CONTEXT(target));
  return next_setcontext()(target);
}

static landing_function *next_set_ip(void) { return NEXT_DEFINITION(_Unwind_SetIP); }

/* The personality routine of any language calls this once it has chosen a landing pad. An unwinder
 * that is linked statically takes our place. */
static void set_ip(struct _Unwind_Context *frame, uintptr_t landing_pad) {
  abandon_frames_for_landing(_Unwind_GetCFA(frame));
  next_set_ip()(frame, landing_pad);
}
REPLACES(_Unwind_SetIP, landing_function) __attribute__((alias("set_ip")));

extern PROGRAM_MAY_DEFINE void cxx_throw(void) __asm__("__cxa_throw");

__attribute__((constructor(101))) static void find_jumps_early(void) {
  landing_function *volatile in_use = replaced__Unwind_SetIP;
  store_relaxed(palloc_hears_of_exceptions,
                in_use == set_ip || (static_libc_function && !cxx_throw));
  next_set_ip(); /* There may be none, and the other searches then clear the error. */
  next_longjmp();
  next__longjmp();
  next_siglongjmp();
  next___longjmp_chk();
  next_setcontext();
}
#endif
