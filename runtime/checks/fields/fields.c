/* Decides on an access that has left its field or row, and words the report. */
#include "checks/fields/fields.h"

#include "os/text.h"

#include <string.h>

enum { HINT_CAPACITY = 512 };

static void describe_field(struct field_bounds bounds, struct text *text) {
  const struct palloc_field *field = bounds.field;
  const char *name = (const char *)(field + 1), *record = name + strlen(name) + 1;
  if (bounds.size == PALLOC_ENDLESS_FIELD)
    text_append(text, "the last field");
  else
    text_append(text, "the %zu-byte %s [%p,%p)", bounds.size, field->is_row ? "row" : "field",
                (void *)bounds.base, (void *)(bounds.base + bounds.size));
  if (*name)
    text_append(text, " %s'%s'", field->is_row ? "of " : "", name);
  if (*record)
    text_append(text, " of '%s'", record);
}

static void describe_excess(struct field_bounds bounds, uintptr_t address, size_t size,
                            struct text *text) {
  uintptr_t end = bounds.base + bounds.size;
  bool before = address < bounds.base, after = address >= end;
  size_t distance = before ? bounds.base - address : after ? address - end : size - (end - address);
  text_append(text, "The access %s %zu byte%s %s ", before || after ? "starts" : "runs", distance,
              distance == 1 ? "" : "s",
              before  ? "before"
              : after ? "after"
                      : "past the end of");
  describe_field(bounds, text);
}

void check_in_field(struct field_bounds bounds, uintptr_t address, size_t size, unsigned kind,
                    struct site site) {
  if (size <= room_in_field(bounds, address))
    return;
  KEEP_ERRNO;
  (void)confirm_bounds(bounds.base, site.pc);
  struct object object = object_at(bounds.base);
  bool is_known = object.kind != OBJECT_UNKNOWN;
  if (is_known && !object_holds(&object, address, size))
    return;

  char buffer[HINT_CAPACITY];
  struct text hint = text_in(buffer, sizeof buffer);
  describe_excess(bounds, address, size, &hint);
  struct report_access access = describe_check(address, size, kind, site);
  access.kind = "intra-object-overflow";
  access.hint = buffer;
  struct report_object described =
      is_known ? describe_for_report(&object) : (struct report_object){0};
  report_bad_access(&access, is_known ? &described : NULL);
}

/* Whether the access takes a larger whole in one piece: several rows, or the struct that
 * container_of has found. */
static bool is_of_larger_whole(struct field_bounds bounds, intptr_t offset, size_t size) {
  if (bounds.field->is_row)
    return offset == 0 && bounds.size && size % bounds.size == 0;
  size_t before = -(size_t)offset, start = bounds.field->offset;
  /* A last array has bounds only if it is declared with two elements or more. */
  size_t least_inside = bounds.size == PALLOC_ENDLESS_FIELD ? 2 : bounds.size;
  return offset < 0 && start && before >= start && size >= before + least_inside;
}

void __palloc_check_field(uintptr_t address, size_t size, intptr_t offset, size_t field_size,
                          const struct palloc_field *field, uintptr_t how, uintptr_t pc) {
  struct field_bounds bounds = {address - offset, field_size, field};
  if (field && !is_of_larger_whole(bounds, offset, size))
    check_in_field(bounds, address, size, how & PALLOC_KIND_MASK, (struct site){pc, NULL});
}
