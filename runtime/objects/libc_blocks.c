/* Recognises glibc's blocks by the two words before them and by where they lie. A pointer that
 * passes is glibc's to judge further; one that fails is reported as a bad free. */
#include "objects/libc_blocks.h"

#include "os/loaded.h"
#include "os/memory.h"

/* Weak, so that a static link does not pull in a second malloc. */
PROGRAM_MAY_DEFINE void __libc_free(void *p);
PROGRAM_MAY_DEFINE void *__libc_realloc(void *p, size_t size);
extern PROGRAM_MAY_DEFINE void *__curbrk;

struct chunk {
  size_t previous_size; /* in a mapped chunk, its offset in the mapping */
  size_t size_and_flags;
};

enum { PREVIOUS_IN_USE = 1, MAPPED = 2, IN_THREAD_ARENA = 4, FLAG_BITS = 7 };

/* The start of each piece of a thread arena. */
struct arena_piece {
  uintptr_t arena;
  uintptr_t previous;
  size_t size;
};

/* Pieces are aligned to their greatest size, which huge-page tunables can lower to this least. */
#define MAX_ARENA_PIECE (sizeof(long) == 8 ? 64 * MIB : MIB)
#define MIN_ARENA_PIECE (sizeof(long) == 8 ? 8 * MIB : MIB)
#define MIN_CHUNK_SIZE (2 * sizeof(struct chunk))

static const struct chunk *chunk_of(const void *p) { return (const struct chunk *)p - 1; }

static size_t size_of(const struct chunk *chunk) {
  return chunk->size_and_flags & ~(size_t)FLAG_BITS;
}

static bool is_readable(uintptr_t address) {
  return os_is_readable(align_down(address, sizeof(uint64_t)));
}

/* From glibc 2.43 on, a mapped chunk leaves room for a next one's header, as any other does. */
static bool stops_short_of_page(const struct chunk *chunk) {
  return ((uintptr_t)(chunk + 1) + size_of(chunk)) % os_page_size() == 0;
}

static bool fills_a_mapping(const struct chunk *chunk) {
  uintptr_t start = (uintptr_t)chunk - chunk->previous_size;
  uintptr_t end = (uintptr_t)(chunk + stops_short_of_page(chunk)) + size_of(chunk);
  return start <= (uintptr_t)chunk && (start | end) % os_page_size() == 0 && is_readable(start) &&
         is_readable(end - 1);
}

static bool is_in_thread_arena(const struct chunk *chunk) {
  for (size_t span = MAX_ARENA_PIECE; span >= MIN_ARENA_PIECE; span /= 2) {
    const struct arena_piece *piece = (const void *)align_down((uintptr_t)chunk, span);
    if (is_readable((uintptr_t)piece) && piece->size <= span &&
        (uintptr_t)chunk + size_of(chunk) < (uintptr_t)piece + piece->size &&
        piece->arena % span < os_page_size() && is_readable(piece->arena))
      return true;
  }
  return false;
}

static bool is_in_main_arena(const struct chunk *chunk) {
  struct loaded program = loaded_program();
  return &__curbrk && (uintptr_t)chunk + size_of(chunk) < (uintptr_t)__curbrk &&
         !loaded_holds(&program, (uintptr_t)chunk);
}

bool is_libc_block(const void *p) {
  const struct chunk *chunk = chunk_of(p);
  if (!__libc_free || (uintptr_t)p % sizeof *chunk || !is_readable((uintptr_t)chunk))
    return false;
  size_t size = size_of(chunk);
  if (size < MIN_CHUNK_SIZE || size % sizeof *chunk || size > UINTPTR_MAX - (uintptr_t)p)
    return false;
  if (chunk->size_and_flags & MAPPED)
    return fills_a_mapping(chunk);
  const struct chunk *next = (const void *)((uintptr_t)chunk + size);
  return (chunk->size_and_flags & IN_THREAD_ARENA ? is_in_thread_arena(chunk)
                                                  : is_in_main_arena(chunk)) &&
         is_readable((uintptr_t)next) && next->size_and_flags & PREVIOUS_IN_USE;
}

size_t libc_block_size(const void *p) {
  const struct chunk *chunk = chunk_of(p);
  bool is_last = chunk->size_and_flags & MAPPED && !stops_short_of_page(chunk);
  return size_of(chunk) - (is_last ? sizeof *chunk : sizeof(size_t));
}

void libc_block_free(void *p) {
  KEEP_ERRNO;
  __libc_free(p);
}

void *libc_block_realloc(void *p, size_t size) { return __libc_realloc(p, size); }
