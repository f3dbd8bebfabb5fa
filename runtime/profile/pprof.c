/* Sums the live objects by stack, and encodes the sums. A profile's fields may come in any order,
 * so each string and function is written as it is needed. */
#include "profile/pprof.h"

#include "heap/heap.h"
#include "leaks/groups.h"
#include "leaks/marking.h"
#include "objects/sampling.h"
#include "os/loaded.h"
#include "os/memory.h"
#include "os/options.h"
#include "os/text.h"
#include "profile/output.h"
#include "profile/symbols.h"
#include "report/module.h"
#include "report/session.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#define VERSION_COMMENT "Palloc heap profile, version 1"

/* The numbers of the fields, by message. */
enum {
  SAMPLE_TYPE = 1,
  SAMPLE,
  MAPPING,
  LOCATION,
  FUNCTION,
  STRING,
  TIME = 9,
  PERIOD_TYPE = 11,
  PERIOD,
  COMMENT
};
enum { TYPE_NAME = 1, TYPE_UNIT };
enum { SAMPLE_LOCATION = 1, SAMPLE_VALUE };
enum { MAPPING_ID = 1, MAPPING_START, MAPPING_END, MAPPING_OFFSET, MAPPING_PATH, MAPPING_BUILD_ID };
enum { LOCATION_ID = 1, LOCATION_MAPPING, LOCATION_ADDRESS, LOCATION_LINE };
enum { LINE_FUNCTION = 1 };
enum { FUNCTION_ID = 1, FUNCTION_NAME, FUNCTION_SYSTEM_NAME };

enum { WIRE_NUMBER = 0, WIRE_BYTES = 2, WIRE_BITS = 3, MAX_FIELD_SIZE = 11 };
enum { MAX_BUILD_ID_SIZE = 64 };

static struct {
  uint8_t bytes[(MAX_RECORDED_FRAMES + 2) * MAX_FIELD_SIZE];
  size_t size;
} message; /* the one being built */

static struct {
  size_t strings, mappings, functions;
} written;

/* The address is one inside the call. Code that has been unloaded is in no mapping. */
struct location {
  uintptr_t address;
  uint32_t mapping, function;
};

/* In order of address, each once. A location's id is its index plus one. */
static struct {
  struct location *all;
  size_t count, mapped_size;
} locations;

static char build_id[2 * MAX_BUILD_ID_SIZE + 1];

static size_t encode(uint8_t *to, uint64_t number) {
  enum { MORE = 0x80 };
  size_t size = 0;
  for (; number >= MORE; number /= MORE)
    to[size++] = (uint8_t)(number | MORE);
  to[size] = (uint8_t)number;
  return size + 1;
}

static void add_field(unsigned field, uint64_t number) {
  message.bytes[message.size++] = (uint8_t)(field << WIRE_BITS | WIRE_NUMBER);
  message.size += encode(message.bytes + message.size, number);
}

static void write_head(unsigned field, unsigned wire, uint64_t number) {
  uint8_t head[MAX_FIELD_SIZE] = {(uint8_t)(field << WIRE_BITS | wire)};
  output_write(head, 1 + encode(head + 1, number));
}

static void write_message(unsigned field) {
  write_head(field, WIRE_BYTES, message.size);
  output_write(message.bytes, message.size);
  message.size = 0;
}

/* Returns its index. */
static size_t write_string(const char *text) {
  write_head(STRING, WIRE_BYTES, strlen(text));
  output_write(text, strlen(text));
  return written.strings++;
}

static void write_type(unsigned field, const char *name, const char *unit) {
  add_field(TYPE_NAME, write_string(name));
  add_field(TYPE_UNIT, write_string(unit));
  write_message(field);
}

static int compare_locations(const void *a, const void *b) {
  const struct location *left = a, *right = b;
  return (left->address > right->address) - (left->address < right->address);
}

static size_t frames_of(const struct group *group, uintptr_t *pcs) {
  return group->allocated.stack ? history_stack_frames(group->allocated.stack, pcs) : 0;
}

static bool collect_locations(const struct groups *groups) {
  uintptr_t pcs[MAX_RECORDED_FRAMES];
  size_t count = 0;
  for (size_t i = 0; i < groups->member_count; i++)
    count += frames_of(&groups->members[i], pcs);
  locations.mapped_size = align_up((count + 1) * sizeof *locations.all, os_page_size());
  struct location *all = locations.all = os_map(locations.mapped_size), *next = all;
  if (!all)
    return false;
  for (size_t i = 0; i < groups->member_count; i++)
    for (size_t depth = frames_of(&groups->members[i], pcs); depth; depth--)
      next++->address = pcs[depth - 1] - 1;
  qsort(all, count, sizeof *all, compare_locations);
  for (size_t i = 0; i < count; i++)
    if (!i || all[i].address != all[locations.count - 1].address)
      all[locations.count++] = all[i];
  return true;
}

/* The index of the first location at or after the address. */
static size_t location_from(uintptr_t address) {
  size_t low = 0;
  for (size_t high = locations.count; low < high;) {
    size_t middle = low + (high - low) / 2;
    if (locations.all[middle].address < address)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* With both names alike, pprof demangles. */
static void write_function(uintptr_t start, uintptr_t end, const char *name) {
  size_t first = location_from(start), last = location_from(end);
  if (first >= last || locations.all[first].function)
    return;
  size_t text = write_string(name);
  add_field(FUNCTION_ID, ++written.functions);
  add_field(FUNCTION_NAME, text);
  add_field(FUNCTION_SYSTEM_NAME, text);
  write_message(FUNCTION);
  while (first < last)
    locations.all[first++].function = (uint32_t)written.functions;
}

static void take_build_id(uintptr_t note, const void *contents) {
  struct text digits = text_in(build_id, sizeof build_id);
  for (size_t i = 0; i < ((const ElfW(Nhdr) *)note)->n_descsz; i++)
    text_append(&digits, "%02x", ((const uint8_t *)contents)[i]);
}

static bool write_module(const struct loaded *module, const void *unused) {
  (void)unused;
  build_id[0] = '\0';
  loaded_visit_notes(module, "GNU", NT_GNU_BUILD_ID, LOADED_ANY_SIZE, take_build_id);
  for (size_t i = 0; i < module->segment_count; i++) {
    const ElfW(Phdr) *segment = &module->segments[i];
    if (segment->p_type != PT_LOAD || !(segment->p_flags & PF_X))
      continue;
    uintptr_t start = module->bias + segment->p_vaddr, end = start + segment->p_memsz;
    const char *path = module_locate(start).path ?: "";
    add_field(MAPPING_ID, ++written.mappings);
    add_field(MAPPING_START, align_down(start, os_page_size()));
    add_field(MAPPING_END, align_up(end, os_page_size()));
    add_field(MAPPING_OFFSET, align_down(segment->p_offset, os_page_size()));
    add_field(MAPPING_PATH, write_string(path));
    add_field(MAPPING_BUILD_ID, write_string(build_id));
    write_message(MAPPING);
    size_t first = location_from(start), last = location_from(end);
    for (size_t each = first; each < last; each++)
      locations.all[each].mapping = (uint32_t)written.mappings;
    if (first < last && !symbols_visit(module, path, write_function) && !module->path[0])
      symbols_visit(module, "/proc/thread-self/exe", write_function);
  }
  return false;
}

static void write_location(size_t index) {
  const struct location *location = &locations.all[index];
  add_field(LOCATION_ID, index + 1);
  add_field(LOCATION_MAPPING, location->mapping);
  add_field(LOCATION_ADDRESS, location->address);
  if (location->function) { /* in a message of its own, whose size takes one byte */
    message.bytes[message.size++] = LOCATION_LINE << WIRE_BITS | WIRE_BYTES;
    size_t size_at = message.size++;
    add_field(LINE_FUNCTION, location->function);
    message.bytes[size_at] = (uint8_t)(message.size - size_at - 1);
  }
  write_message(LOCATION);
}

static void write_sample(const struct group *group) {
  uintptr_t pcs[MAX_RECORDED_FRAMES];
  size_t depth = frames_of(group, pcs);
  for (size_t i = 0; i < depth; i++)
    add_field(SAMPLE_LOCATION, location_from(pcs[i] - 1) + 1);
  add_field(SAMPLE_VALUE, (uint64_t)(2 * group->scaled_count + 1) / 2);
  add_field(SAMPLE_VALUE, (uint64_t)(2 * group->scaled_bytes + 1) / 2);
  write_message(SAMPLE);
}

static bool add_object(void *base, size_t size, void *groups) {
  if (size == HEAP_SIZE_UNKNOWN || (is_sampling() && !allocation_of((uintptr_t)base).stack))
    return true;
  double weight = is_sampling() ? sampling_weight(size) : 1;
  struct group *group = groups_add(groups, (uintptr_t)base, size, false);
  group->scaled_count += weight;
  group->scaled_bytes += weight * (double)size;
  return true;
}

static void gather(void *groups) {
  if (groups_start(groups, marking_count_objects()))
    heap_walk(add_object, groups);
  else
    output_fail(ENOMEM);
}

static void encode_profile(void *context) {
  const struct groups *groups = context;
  if (!collect_locations(groups)) {
    output_fail(ENOMEM);
    return;
  }
  message.size = written.strings = written.mappings = written.functions = 0;
  write_string("");
  write_head(COMMENT, WIRE_NUMBER, write_string(VERSION_COMMENT));
  write_type(SAMPLE_TYPE, "inuse_objects", "count");
  write_type(SAMPLE_TYPE, "inuse_space", "bytes");
  write_type(PERIOD_TYPE, "space", "bytes");
  write_head(PERIOD, WIRE_NUMBER, is_sampling() ? options()->profile_interval : 1);
  write_head(TIME, WIRE_NUMBER, (uint64_t)time(NULL) * 1000000000);
  loaded_find(write_module, NULL);
  for (size_t i = 0; i < locations.count; i++)
    write_location(i);
  for (size_t i = 0; i < groups->member_count; i++)
    write_sample(&groups->members[i]);
}

static void write_in_session(void *unused) {
  (void)unused;
  struct groups groups = {0};
  heap_freeze();
  bool is_whole = session_try(gather, &groups);
  heap_thaw();
  if (!is_whole || !session_try(encode_profile, &groups))
    output_fail(EFAULT);
  groups_end(&groups);
  if (locations.all)
    os_unmap(locations.all, locations.mapped_size);
  locations = (__typeof__(locations)){0};
}

void pprof_write(void) { session_run(write_in_session, NULL); }
