/* What all of the runtime is written in: the basic types, atomics, attributes, errno, and
 * arithmetic on sizes. A header that includes no other of ours includes this one. */
#ifndef PALLOC_OS_BASICS_H
#define PALLOC_OS_BASICS_H

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each takes the variable itself, not its address. Rarer operations use the built-ins. */
#define load_relaxed(field) __atomic_load_n(&(field), __ATOMIC_RELAXED)
#define load_acquire(field) __atomic_load_n(&(field), __ATOMIC_ACQUIRE)
#define store_relaxed(field, value) __atomic_store_n(&(field), value, __ATOMIC_RELAXED)
#define store_release(field, value) __atomic_store_n(&(field), value, __ATOMIC_RELEASE)
#define exchange_relaxed(field, value) __atomic_exchange_n(&(field), value, __ATOMIC_RELAXED)
#define fetch_add_relaxed(field, value) __atomic_fetch_add(&(field), value, __ATOMIC_RELAXED)

/* Compare-and-swap. On failure it puts what it found in *expected, with relaxed order. */
#define cas_relaxed(field, expected, value)                                                        \
  __atomic_compare_exchange_n(&(field), expected, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED)
#define cas_release(field, expected, value)                                                        \
  __atomic_compare_exchange_n(&(field), expected, value, false, __ATOMIC_RELEASE, __ATOMIC_RELAXED)

/* The value of an expression that is the same on every thread, and slow to work out. It is
 * evaluated until it has once been other than zero, perhaps by several threads at a time. */
#define REMEMBERED(expression)                                                                     \
  ({                                                                                               \
    static __typeof__(expression) remembered;                                                      \
    __typeof__(remembered) known = load_relaxed(remembered);                                       \
    if (!known)                                                                                    \
      store_relaxed(remembered, known = (expression));                                             \
    known;                                                                                         \
  })
#define REMEMBERED_TRUTH(condition) (REMEMBERED((condition) ? 1 : -1) > 0)

/* True for only the first caller to come to this place in the code. The others do not wait. */
#define IS_FIRST_TIME()                                                                            \
  ({                                                                                               \
    static bool has_come;                                                                          \
    !load_relaxed(has_come) && !exchange_relaxed(has_come, true);                                  \
  })

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NOINLINE __attribute__((noinline))
#define COLD __attribute__((cold, noinline))

/* Symbols are hidden unless their definition says otherwise. An exported name must also match a
 * line of runtime/exports.list. */
#define EXPORT __attribute__((visibility("default")))

/* For a function that a program may define for itself, as it may malloc. */
#define EXPORT_REPLACEABLE __attribute__((visibility("default"), weak))

/* On the declaration of something that the runtime uses if the program has it. */
#define PROGRAM_MAY_DEFINE __attribute__((visibility("default"), weak))

/* On the declaration of a variable, lets other files reach it without the GOT. */
#define INTERNAL __attribute__((visibility("hidden")))

/* Other TLS models may call malloc on first use. Keep these variables few and small: a library
 * loaded by dlopen has to fit them in the loader's spare room. */
#ifdef PALLOC_GUEST /* It is never the malloc that they call, and needs none of that room. */
#define OS_THREAD_LOCAL _Thread_local
#else
#define OS_THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#endif

/* The address that the present function returns to. */
#define CALLER ((uintptr_t)__builtin_return_address(0))

/* However the enclosing block is left, errno then has its present value again. */
#define KEEP_ERRNO __attribute__((cleanup(restore_errno), unused)) const int kept_errno = errno
static inline void restore_errno(const int *kept) { errno = *kept; }

static inline void *fail_with(int error) {
  errno = error;
  return NULL;
}

#define COUNT_OF(array) (sizeof(array) / sizeof(array)[0])

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

/* For hashes: 2^64 over the golden ratio. The upper bits of a product are the good ones. */
#define GOLDEN_RATIO UINT64_C(0x9e3779b97f4a7c15)

/* For sizes and addresses. */
static inline size_t smaller(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t larger(size_t a, size_t b) { return a > b ? a : b; }

/* `unit` is a power of two. */
static inline uintptr_t align_down(uintptr_t value, size_t unit) { return value & ~(unit - 1); }
static inline uintptr_t align_up(uintptr_t value, size_t unit) {
  return align_down(value + (unit - 1), unit);
}

#endif
