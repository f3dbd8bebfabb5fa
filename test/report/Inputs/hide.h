/* Keeps the optimiser from folding a test's bugs away. */
#ifndef HIDE_H
#define HIDE_H

#define NOINLINE __attribute__((noinline))

static inline void *hide(void *p) {
  __asm__ volatile("" : "+r"(p) : : "memory");
  return p;
}

static inline long opaque(long n) {
  __asm__ volatile("" : "+r"(n));
  return n;
}

/* After a call, so that it is not a tail call. */
static inline void keep_frame(void) { __asm__ volatile(""); }

#endif
