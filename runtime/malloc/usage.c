/* glibc's functions for asking about the heap and tuning it. */
#include "heap/heap.h"
#include "os/text.h"

#include <limits.h>
#include <malloc.h>
#include <stdio.h>
#include <unistd.h>

#ifndef PALLOC_GUEST /* which is not the heap that these ask about */

/* As in glibc, the arena figures leave out the objects that have mappings of their own. */
static struct mallinfo2 measure(void) {
  struct heap_usage usage = heap_usage();
  size_t used = usage.live_bytes > usage.huge_bytes ? usage.live_bytes - usage.huge_bytes : 0;
  return (struct mallinfo2){
      .arena = used + usage.free_bytes,
      .hblks = usage.huge_count,
      .hblkhd = usage.huge_bytes,
      .uordblks = used,
      .fordblks = usage.free_bytes,
  };
}

EXPORT_REPLACEABLE struct mallinfo2 mallinfo2(void) { return measure(); }

static int clamped(size_t value) { return value > INT_MAX ? INT_MAX : (int)value; }

EXPORT_REPLACEABLE struct mallinfo mallinfo(void) {
  struct mallinfo2 info = measure();
  return (struct mallinfo){
      .arena = clamped(info.arena),
      .hblks = clamped(info.hblks),
      .hblkhd = clamped(info.hblkhd),
      .uordblks = clamped(info.uordblks),
      .fordblks = clamped(info.fordblks),
  };
}

EXPORT_REPLACEABLE void malloc_stats(void) {
  struct mallinfo2 info = measure();
  text_print_to(STDERR_FILENO,
                "Palloc heap:\n"
                "system bytes     = %10zu\n"
                "in use bytes     = %10zu\n"
                "mmap regions     = %10zu\n"
                "mmap bytes       = %10zu\n",
                info.arena + info.hblkhd, info.uordblks + info.hblkhd, info.hblks, info.hblkhd);
}

EXPORT_REPLACEABLE int malloc_info(int options, FILE *stream) {
  if (options != 0)
    return EINVAL;
  struct mallinfo2 info = measure();
  fprintf(stream,
          "<malloc version=\"1\">\n"
          "<total type=\"rest\" count=\"0\" size=\"%zu\"/>\n"
          "<total type=\"mmap\" count=\"%zu\" size=\"%zu\"/>\n"
          "<system type=\"current\" size=\"%zu\"/>\n"
          "</malloc>\n",
          info.fordblks, info.hblks, info.hblkhd, info.arena);
  return 0;
}

/* The parameters tune glibc's own algorithm. Like glibc with one it does not know, we succeed. */
EXPORT_REPLACEABLE int mallopt(int parameter, int value) {
  (void)parameter;
  (void)value;
  return 1;
}

#endif
