/* For calls that may write more than fits, though only the call can tell.
 *
 * The program is sent to a function of ours, which makes the call with scratch memory in place of
 * each such buffer. What arrives there is judged and then copied. If there is no memory for that,
 * the call goes ahead unchecked. */
#ifndef PALLOC_CHECKS_LIBC_DETOUR_H
#define PALLOC_CHECKS_LIBC_DETOUR_H

#include "checks/libc/calls.h"
#include "checks/libc/scratch.h"

enum { DETOUR_ARGUMENTS = 8 };

/* The first characters of the scratch memory hold this byte, which no UTF-8 text does. */
enum { PAINT = 0xfe, PAINTED = 256 };

/* The scratch memory that takes the place of one buffer. */
struct proxy {
  struct buffer target;
  char *scratch;
  size_t capacity; /* in characters */

  /* Says how many characters the call wrote. The next three fields are for its use. */
  size_t (*measure)(const struct proxy *proxy, intptr_t result);
  const void *witness;
  intptr_t offset, least_result;

  uintptr_t *slot; /* the pointer that was changed, and is changed back */
  struct proxy *next;
  struct scratch memory;
};

typedef size_t proxy_measure(const struct proxy *proxy, intptr_t result);

struct detour {
  struct libc_call call;
  uintptr_t values[DETOUR_ARGUMENTS];
  struct proxy *proxies; /* the latest first */

  /* Makes the call. A rule may put its own function here, with a context for it. */
  intptr_t (*perform)(struct detour *detour);
  const void *context;

  intptr_t result;
  struct detour *outer;
  struct scratch memory;
};

/* Whether `count` characters are more than the target really has room for. */
bool exceeds_room(const struct libc_call *call, const struct buffer *target, size_t count);

/* The call's detour, which the first use starts. This and the next two return NULL on failure. */
struct detour *detour_of(struct libc_call *call);

/* Makes `*slot`, which points to the target, point to `capacity` characters of scratch memory. */
struct proxy *add_proxy(struct libc_call *call, const struct buffer *target, size_t capacity,
                        void *slot, proxy_measure *measure);

/* Gives an argument a proxy if `count` exceeds its room. A count that does so by far is lowered, if
 * it is the argument at `count_position`. */
struct proxy *proxy_for_argument(struct libc_call *call, unsigned position,
                                 const struct buffer *target, size_t count, unsigned count_position,
                                 proxy_measure *measure);

/* As much of `count` as it takes to see an overflow, and mostly its true size. */
size_t enough_to_overflow(const struct buffer *target, size_t count);

/* The usual way to perform a detour: calls the callee with `values`. */
intptr_t call_with_values(struct detour *detour);

/* Returns the function that the program has to call next. */
void *take_detour(const struct libc_call *call);

/* Unless the result is below `least_result`: the 32-bit count at `witness`, or else the result,
 * plus `offset`. */
proxy_measure measure_count;

/* A string with its terminator, or what the paint shows of an unfinished one. */
proxy_measure measure_text;

/* For a buffer whose capacity is at `length`, where the call puts what it wrote. */
struct proxy *proxy_by_length(struct libc_call *call, const struct buffer *target, void *slot,
                              size_t capacity, const void *length);

/* Whether a receiving call with these flags drops what it receives. */
bool socket_discards(int descriptor, int flags);

#endif
