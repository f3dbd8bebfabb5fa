/* A lone thread asks whether a page is readable, and then reads it. With other threads about, that
 * answer may be out of date at once, so the kernel copies the page instead. */
#include "sweep/reader.h"

#include "os/sandbox.h"

#include <string.h>
#include <sys/single_threaded.h>
#include <sys/uio.h>

/* Pages that were never touched are left alone, since a sparse object can have billions. Finding
 * them takes a system call for each piece, which pays only for a range of some size. */
#define PIECE_PAGES 512
#define MIN_PAGES_TO_ASK 8

#define COPY_BYTES (64 * KIB)

#define POPULATE_READ 22 /* MADV_POPULATE_READ */

/* A system call takes about as long as scanning this many bytes. */
#define CALL_WORK KIB

static struct buffers {
  unsigned char resident[PIECE_PAGES];
  uintptr_t copy[COPY_BYTES / sizeof(uintptr_t)];
} *buffers;

/* The loader's records share a few pages. Each entry is the last byte of a page that this sweep has
 * found readable. */
#define REMEMBERED_PAGES 16
static uintptr_t readable_pages[REMEMBERED_PAGES];

static bool can_ask_in_bulk;
static long own_thread; /* The process's id will not do once the main thread has exited. */

bool reader_start(void) {
  own_thread = os_optional_syscall(SYS_gettid);
  memset(readable_pages, 0, sizeof readable_pages);
  if (!buffers) {
    can_ask_in_bulk = os_optional_syscall(SYS_madvise, 0, os_page_size(), POPULATE_READ) == -ENOMEM;
    buffers = os_map(align_up(sizeof *buffers, os_page_size()));
  }
  return buffers;
}

/* How many bytes there were before the first that cannot be read; negative if the kernel will not
 * copy at all. */
static long copy_through_kernel(void *to, uintptr_t from, size_t size) {
  if (!os_begin_optional_calls())
    return -1;
  struct iovec local = {to, size}, remote = {(void *)from, size};
  long result = os_syscall(SYS_process_vm_readv, own_thread, &local, 1, &remote, 1, 0);
  os_end_optional_calls();
  return result == -EFAULT ? 0 : result;
}

static bool is_page_readable(uintptr_t address) {
  size_t page = os_page_size();
  uintptr_t last_byte = address | (page - 1);
  uintptr_t *known = &readable_pages[address / page % REMEMBERED_PAGES];
  if (*known != last_byte && os_is_readable(align_down(address, page)))
    *known = last_byte;
  return *known == last_byte;
}

bool reader_copy(void *to, uintptr_t from, size_t size) {
  if (!__libc_single_threaded)
    return copy_through_kernel(to, from, size) == (long)size;
  if (!is_page_readable(from) || !is_page_readable(from + size - 1))
    return false;
  memcpy(to, (const void *)from, size);
  return true;
}

static uintptr_t next_page(uintptr_t address) { return align_up(address + 1, os_page_size()); }

/* False if all the words are zero. */
static bool scan_words(struct candidates *candidates, const uintptr_t *words, size_t bytes) {
  size_t count = bytes / sizeof *words, first = 0;
  while (first + 4 <= count &&
         !(words[first] | words[first + 1] | words[first + 2] | words[first + 3]))
    first += 4;
  candidates_strike_range(candidates, (uintptr_t)(words + first), (uintptr_t)(words + count));
  candidates->work += first * sizeof *words + CALL_WORK;
  return first < count;
}

/* One question for many pages. Linux knows it from 5.14 on; an emulator may say yes to any advice.
 */
static bool is_surely_readable(uintptr_t start, uintptr_t end) {
  uintptr_t first = align_down(start, os_page_size());
  return can_ask_in_bulk && end > next_page(start) &&
         os_optional_syscall(SYS_madvise, first, end - first, POPULATE_READ) == 0;
}

/* These two return whether they found any data. */
static bool scan_in_place(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  bool any = false;
  for (; start < end; start = next_page(start))
    if (is_page_readable(start))
      any |= scan_words(candidates, (const void *)start, smaller(next_page(start), end) - start);
  return any;
}

static bool scan_run(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  if (__libc_single_threaded)
    return is_surely_readable(start, end) ? scan_words(candidates, (const void *)start, end - start)
                                          : scan_in_place(candidates, start, end);
  bool any = false;
  while (start < end) {
    long copied = copy_through_kernel(buffers->copy, start, smaller(end - start, COPY_BYTES));
    if (copied < 0)
      break;
    any |= scan_words(candidates, buffers->copy, copied);
    start = copied ? start + copied : next_page(start);
  }
  return any;
}

enum piece {
  PIECE_SCANNED,
  PIECE_BLANK,    /* it holds no data, and every page had to be read to learn that */
  PIECE_UNMAPPED, /* wholly or in part; nothing was scanned */
};

/* The range touches at most PIECE_PAGES pages. */
static enum piece scan_piece(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  size_t page = os_page_size();
  uintptr_t first = align_down(start, page);
  size_t count = (align_up(end, page) - first) / page;
  long answer = os_optional_syscall(SYS_mincore, first, count * page, buffers->resident);
  candidates->work += CALL_WORK;
  if (answer == -ENOMEM)
    return PIECE_UNMAPPED;
  if (answer < 0)
    return scan_run(candidates, start, end) ? PIECE_SCANNED : PIECE_BLANK;
  if (!buffers->resident[0] && !memcmp(buffers->resident, buffers->resident + 1, count - 1))
    return PIECE_SCANNED; /* None is resident, as in most of a sparse object. */
  for (size_t from = 0, to; from < count; from = to + 1) {
    for (to = from; to < count && buffers->resident[to] & 1;)
      to++;
    if (to > from)
      scan_run(candidates, from ? first + from * page : start, smaller(first + to * page, end));
  }
  return PIECE_SCANNED;
}

void reader_scan(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  start = align_up(start, sizeof start);
  if (end <= start + MIN_PAGES_TO_ASK * os_page_size()) {
    scan_run(candidates, start, end);
    return;
  }
  for (uintptr_t next; start < end; start = next) {
    next = smaller(align_down(start, os_page_size()) + PIECE_PAGES * os_page_size(), end);
    if (scan_piece(candidates, start, next) == PIECE_BLANK)
      break;
  }
}

void reader_scan_stack(struct candidates *candidates, uintptr_t top, size_t size) {
  size_t left = align_down(smaller(size, top), os_page_size());
  for (size_t step = PIECE_PAGES * os_page_size(); left && step >= os_page_size();) {
    size_t bytes = smaller(step, left);
    enum piece piece = scan_piece(candidates, top - bytes, top);
    if (piece == PIECE_BLANK)
      break;
    if (piece == PIECE_UNMAPPED) {
      step /= 2;
    } else {
      top -= bytes;
      left -= bytes;
    }
  }
}

void reader_scan_own_frames(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  uintptr_t word;
  if (reader_copy(&word, start, sizeof word))
    reader_scan(candidates, start, end);
  else
    scan_in_place(candidates, start, end);
}
