/* Searches a module's .eh_frame_hdr, which the Linux Standard Base describes. */
#include "stacks/unwinding.h"

#include <dlfcn.h>
#include <string.h>

#if defined(DLFO_EH_SEGMENT_TYPE) && (defined(__x86_64__) || defined(__aarch64__))

/* In the encodings that linkers write. The rows are sorted, and count from the index's start. */
struct table_index {
  uint8_t form[4];
  int32_t tables;
  uint32_t count;
  struct row {
    int32_t function, entry;
  } rows[];
};
static const uint8_t usual_form[] = {1, 0x1b, 0x03, 0x3b};

/* An FDE whose addresses are 4 bytes, and relative to where they are. */
struct short_entry {
  uint32_t length, link;
  int32_t function;
  uint32_t size;
};

bool find_indexed_entry(uintptr_t pc, const void **entry, uintptr_t *function) {
  struct dl_find_object module;
  if (_dl_find_object((void *)pc, &module) != 0 || !module.dlfo_eh_frame)
    return false;
  const struct table_index *index = module.dlfo_eh_frame;
  if (memcmp(index->form, usual_form, sizeof usual_form) != 0)
    return false;
  size_t low = 0;
  for (size_t high = index->count; low < high;) {
    size_t middle = (low + high) / 2;
    if ((uintptr_t)index + index->rows[middle].function <= pc)
      low = middle + 1;
    else
      high = middle;
  }
  *entry = NULL;
  if (!low)
    return true;
  const struct short_entry *found = (const void *)((uintptr_t)index + index->rows[low - 1].entry);
  *function = (uintptr_t)index + index->rows[low - 1].function;
  if (pc - *function < found->size)
    *entry = found;
  return (uintptr_t)&found->function + found->function == *function;
}

#else

bool find_indexed_entry(uintptr_t pc, const void **entry, uintptr_t *function) {
  (void)pc;
  (void)entry;
  (void)function;
  return false;
}

#endif
