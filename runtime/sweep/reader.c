/* A lone thread asks whether a page is readable, and then reads it. With other threads about, that
 * answer may be out of date at once, so the kernel copies the page instead. */
#include "sweep/reader.h"

#include "os/residence.h"
#include "os/sandbox.h"
#include "stacks/extent.h"

#include <string.h>
#include <sys/single_threaded.h>
#include <sys/uio.h>

/* Only resident pages are read. A sparse object can have billions of others, and the program may
 * supply one through userfaultfd, on the very thread that sweeps. */
#define PIECE_PAGES 4096

/* A sandbox does not say which those are, and a scan ends at this many pages of zeros. */
#define BLIND_PIECE_PAGES 512

/* Objects of a few pages lie side by side, and share one question. */
#define WINDOW_PAGES 128

/* After an untouched piece, a search for the next page pays if this many pieces are left. */
#define MIN_PIECES_TO_SEARCH 4

/* Where the kernel cannot search, this much that is untouched ends the scan of a mapping. */
#define LONGEST_GAP_IN_MAPPING (4096 * MIB)

#define COPY_BYTES (64 * KIB)

#define POPULATE_READ 22 /* MADV_POPULATE_READ */

/* These take about as long as scanning so many bytes: a system call, the answer for one page, and
 * a search. */
#define CALL_WORK (4 * KIB)
#define PAGE_WORK 2
#define SEARCH_WORK (32 * KIB)

static struct buffers {
  uintptr_t window_start, window_end; /* the pages that `window` describes */
  unsigned char window[WINDOW_PAGES];
  unsigned char resident[PIECE_PAGES];
  uintptr_t copy[COPY_BYTES / sizeof(uintptr_t)];
} *buffers;

/* The loader's records share a few pages. Each entry is the last byte of a page that this sweep has
 * found readable. */
#define REMEMBERED_PAGES 16
static uintptr_t readable_pages[REMEMBERED_PAGES];

/* The resident pages that scan_piece has found since this was cleared. */
static struct {
  uintptr_t lowest;
  size_t bytes;
} found;

/* What the last search has crossed. It goes on past its range, since a program may have thousands
 * of reservations side by side. */
static struct {
  uintptr_t start, end;
} crossed;

static bool can_ask_in_bulk, can_search;
static long own_thread; /* The process's id will not do once the main thread has exited. */

bool reader_start(void) {
  own_thread = os_optional_syscall(SYS_gettid);
  memset(readable_pages, 0, sizeof readable_pages);
  if (!buffers) {
    can_ask_in_bulk = os_optional_syscall(SYS_madvise, 0, os_page_size(), POPULATE_READ) == -ENOMEM;
    buffers = os_map(align_up(sizeof *buffers, os_page_size()));
  }
  can_search = true;
  crossed.end = 0;
  if (buffers)
    buffers->window_end = 0;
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

static long ask_residence(struct candidates *candidates, uintptr_t start, uintptr_t end,
                          unsigned char *answers) {
  candidates->work += CALL_WORK + (end - start) / os_page_size() * PAGE_WORK;
  return os_ask_residence(start, end, answers);
}

/* As ask_residence, and points *answers at a byte for each page. */
static long find_residence(struct candidates *candidates, uintptr_t start, uintptr_t end,
                           const unsigned char **answers) {
  size_t page = os_page_size();
  if (end - start <= WINDOW_PAGES / 4 * page && is_in_size_class(start)) {
    if (start < buffers->window_start || end > buffers->window_end) {
      uintptr_t limit = align_up(load_acquire(palloc2_zone_table[zone_of(start)].limit), page);
      uintptr_t last = larger(smaller(start + WINDOW_PAGES * page, limit), end);
      buffers->window_start = start;
      buffers->window_end = ask_residence(candidates, start, last, buffers->window) ? 0 : last;
    }
    if (buffers->window_end) {
      *answers = buffers->window + (start - buffers->window_start) / page;
      return 0;
    }
  }
  *answers = buffers->resident;
  return ask_residence(candidates, start, end, buffers->resident);
}

/* `count` if no page from `from` on is resident. */
static size_t next_resident(const unsigned char *answers, size_t from, size_t count) {
  for (uint64_t eight; from + sizeof eight <= count; from += sizeof eight) {
    memcpy(&eight, answers + from, sizeof eight);
    if (eight)
      break;
  }
  while (from < count && !(answers[from] & 1))
    from++;
  return from;
}

enum piece {
  PIECE_SCANNED,
  PIECE_UNTOUCHED,
  PIECE_BLANK,    /* it holds no data, and every page had to be read to learn that */
  PIECE_UNMAPPED, /* wholly or in part; nothing was scanned */
};

static size_t piece_size(void) {
  return (os_is_sandboxed() ? BLIND_PIECE_PAGES : PIECE_PAGES) * os_page_size();
}

/* The range touches at most PIECE_PAGES pages. */
static enum piece scan_piece(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  size_t page = os_page_size();
  uintptr_t first = align_down(start, page);
  size_t count = (align_up(end, page) - first) / page;
  const unsigned char *resident;
  long answer = find_residence(candidates, first, first + count * page, &resident);
  if (answer == -ENOMEM)
    return PIECE_UNMAPPED;
  if (answer < 0)
    return scan_run(candidates, start, end) ? PIECE_SCANNED : PIECE_BLANK;
  enum piece piece = PIECE_UNTOUCHED;
  for (size_t from, to = 0; (from = next_resident(resident, to, count)) < count;) {
    for (to = from; to < count && resident[to] & 1;)
      to++;
    scan_run(candidates, from ? first + from * page : start, smaller(first + to * page, end));
    piece = PIECE_SCANNED;
    found.lowest = smaller(found.lowest, first + from * page);
    found.bytes += (to - from) * page;
  }
  return piece;
}

static bool is_worth_search(uintptr_t start, uintptr_t end) {
  return can_search && end - start >= MIN_PIECES_TO_SEARCH * piece_size();
}

static uintptr_t skip_untouched(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  if (!is_worth_search(start, end))
    return start;
  candidates->work += SEARCH_WORK;
  crossed.start = start;
  crossed.end = os_next_resident(start, align_up(larger(end, main_stack_top()), os_page_size()));
  can_search = crossed.end;
  return larger(crossed.end, start);
}

static void scan_range(struct candidates *candidates, uintptr_t start, uintptr_t end,
                       size_t longest_gap) {
  size_t gap = 0;
  for (uintptr_t next; start < end && gap < longest_gap; start = next) {
    next = smaller(align_down(start, os_page_size()) + piece_size(), end);
    enum piece piece = scan_piece(candidates, start, next);
    if (piece == PIECE_BLANK)
      break;
    gap = piece == PIECE_SCANNED ? 0 : gap + (next - start);
    if (piece != PIECE_SCANNED)
      next = skip_untouched(candidates, next, end);
  }
}

void reader_scan(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  scan_range(candidates, align_up(start, sizeof start), end, SIZE_MAX);
}

void reader_scan_mapping(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  if (crossed.start <= start && start < crossed.end && is_worth_search(start, end))
    start = crossed.end;
  scan_range(candidates, start, end, LONGEST_GAP_IN_MAPPING);
}

size_t reader_scan_stack(struct candidates *candidates, uintptr_t top, size_t size) {
  const uintptr_t end = top;
  found.lowest = end;
  found.bytes = 0;
  size_t left = align_down(smaller(size, top), os_page_size());
  for (size_t step = piece_size(); left && step >= os_page_size();) {
    size_t bytes = smaller(step, left);
    enum piece piece = scan_piece(candidates, top - bytes, top);
    if (piece == PIECE_BLANK)
      break;
    if (piece == PIECE_UNMAPPED) {
      step = align_down(bytes / 2, os_page_size());
    } else {
      top -= bytes;
      left -= bytes;
    }
  }
  return found.bytes >= end - found.lowest ? end - found.lowest : 0;
}

void reader_scan_again(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  scan_run(candidates, start, end);
}

void reader_scan_own_frames(struct candidates *candidates, uintptr_t start, uintptr_t end) {
  uintptr_t word;
  if (reader_copy(&word, start, sizeof word))
    reader_scan(candidates, start, end);
  else
    scan_in_place(candidates, start, end);
}
