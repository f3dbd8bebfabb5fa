/* The rule for the scanf family. What a call stores depends on its input. If some target may be too
 * small, the call is made with a format that stores into a copy, and counts with %n what arrives.
 */
#include "checks/libc/detour.h"
#include "checks/libc/format_text.h"

#include <stdio.h>
#include <stdlib.h>

/* The most that a directive's rewriting adds to it. */
#define GROWTH sizeof " %nml%n"

/* Places are indexes into the format. */
struct directive {
  size_t start, flags_start, modifier_start, letter_start;
  size_t position; /* the number before a $, or 0 */
  wchar_t letter;
  bool assigns, allocates;
  size_t width; /* 0 if none is given */
  enum length_modifier length;
};

struct scan_reader {
  const struct palloc_argument *given; /* the latest target, unless it is from a va_list */
  const struct libc_call *call;
  const struct libc_effect *effect;
  struct format_cursor at;
  size_t targets_taken;
  size_t longest_field; /* the length of an input string, or UNLIMITED */
  va_list list;         /* if the call has one: it is past `list_taken` arguments */
  size_t list_taken;
  bool is_lost; /* at a directive that we do not know, or one that has no target */
};

/* A target that may be too small, or that lies in one that may. */
enum { UNWRITTEN = 0xa5 };

struct field {
  struct buffer target;
  size_t size;       /* of a number or a pointer; 0 for characters */
  bool is_string;    /* the call allocates the copy, and ends it with a terminator */
  bool is_allocated; /* by the program's own %m */
  void *copy;
  size_t marked;     /* how many bytes of the copy began as UNWRITTEN */
  int before, after; /* how much input the call had taken; `after` stays -1 if it stopped earlier */
};

/* The call as we make it. The arrays follow it in the same memory. */
struct scan {
  struct scratch memory;
  const struct libc_effect *effect;
  struct field *fields;
  void **targets;
  char *format;
  size_t field_count, target_count, format_size;
};

static bool read_directive(struct format_cursor *at, bool is_c89, struct directive *d) {
  d->start = at->index++;
  d->position = read_position(at);
  d->flags_start = at->index;
  d->assigns = true;
  for (; is_one_of(peek(at), "*'I"); at->index++)
    d->assigns &= peek(at) != '*';
  d->width = read_number(at);
  d->modifier_start = at->index;
  d->allocates = skip_one_of(at, "m");
  if (is_c89 && peek(at) == 'a' &&
      is_one_of(character_at(at->text, at->width, at->index + 1), "sS["))
    d->allocates = skip_one_of(at, "a");
  d->length = read_length_modifier(at);
  d->letter_start = at->index;
  d->letter = peek(at);
  d->assigns &= d->letter != '%';
  if (!skip_one_of(at, "["))
    return skip_one_of(at, "sdiuxXocnpeEfFgGaASCb%");
  skip_one_of(at, "^");
  skip_one_of(at, "]");
  while (peek(at) && peek(at) != ']')
    at->index++;
  return skip_one_of(at, "]");
}

// NOLINTBEGIN(clang-analyzer-valist.Unterminated): it misses va_end on a member
static void rewind_list(struct scan_reader *reader) {
  unsigned position = reader->effect->operands[0];
  va_copy(reader->list,
          *(position ? (va_list *)argument(reader->call, position).value : reader->call->extra));
  reader->list_taken = 0;
}

/* Targets count from 1. */
static bool find_target(struct scan_reader *reader, size_t number, struct palloc_argument *target) {
  if (!reader->effect->operands[0] && !reader->call->is_of_unchecked_code) {
    bool is_given = number <= reader->call->count - reader->effect->pointer;
    if (is_given) {
      reader->given = &reader->call->arguments[reader->effect->pointer + number - 1];
      *target = *reader->given;
    }
    return is_given;
  }
  if (number <= reader->list_taken) {
    va_end(reader->list);
    rewind_list(reader);
  }
  for (; reader->list_taken < number; reader->list_taken++)
    target->value = target->root = va_arg(reader->list, uintptr_t);
  return true;
}

/* False at the end of the format. A directive that assigns nothing has no target. */
static bool next_directive(struct scan_reader *reader, struct directive *d,
                           struct palloc_argument *target) {
  struct format_cursor *at = &reader->at;
  while (peek(at) && peek(at) != '%')
    at->index++;
  if (!peek(at))
    return false;
  bool is_c89 = reader->call->function->name[0] != '_';
  reader->is_lost =
      !read_directive(at, is_c89, d) ||
      (d->assigns &&
       !find_target(reader, d->position ? d->position : ++reader->targets_taken, target));
  return !reader->is_lost;
}

static size_t number_size(const struct directive *d) {
  if (d->allocates || d->letter == 'p')
    return sizeof(void *);
  if (is_one_of(d->letter, "sScC["))
    return 0;
  if (!is_one_of(d->letter, "eEfFgGaA"))
    return integer_size(d->length);
  if (d->length == LENGTH_LONGEST)
    return sizeof(long double);
  return d->length == LENGTH_LONG ? sizeof(double) : sizeof(float);
}

/* Describes the field, and returns the most characters that the directive may store there. */
static size_t describe_field(const struct scan_reader *reader, const struct directive *d,
                             struct palloc_argument pointer, struct field *field) {
  size_t size = number_size(d);
  bool is_wide = !size && (d->length >= LENGTH_LONG || is_one_of(d->letter, "SC"));
  const struct palloc_argument *origin = reader->given ? reader->given : &pointer;
  *field =
      (struct field){.target = buffer_in_call(reader->call, origin, is_wide ? sizeof(wchar_t) : 1),
                     .size = size,
                     .is_string = !size && is_one_of(d->letter, "sS["),
                     .is_allocated = d->allocates,
                     .after = -1};
  if (size)
    return size;
  size_t taken = d->width ? d->width : field->is_string ? UNLIMITED : 1;
  size_t each = reader->at.width > field->target.width ? MB_CUR_MAX : 1;
  return saturating_sum(saturating_product(smaller(taken, reader->longest_field), each),
                        field->is_string);
}

static void start_reading(struct scan_reader *reader) {
  reader->at.index = reader->targets_taken = 0;
  rewind_list(reader);
}

/* The number of directives if one of them may overflow, or else 0. */
static size_t count_if_in_doubt(struct scan_reader *reader) {
  size_t count = 0;
  bool is_in_doubt = false;
  struct palloc_argument target = {0, 0};
  start_reading(reader);
  for (struct directive d; next_directive(reader, &d, &target); count++) {
    struct field field;
    if (d.assigns && !is_in_doubt) {
      size_t most = describe_field(reader, &d, target, &field);
      is_in_doubt = most > field.target.room;
    }
  }
  va_end(reader->list);
  return is_in_doubt && !reader->is_lost ? count : 0;
}

static void add_part(struct scan *scan, const struct format_cursor *at, size_t from, size_t to) {
  size_t size = (to - from) * at->width;
  memcpy(scan->format + scan->format_size, (const char *)at->text + from * at->width, size);
  scan->format_size += size;
}

static void add_text(struct scan *scan, size_t width, const char *text) {
  for (; *text; text++, scan->format_size += width) {
    if (width == 1)
      scan->format[scan->format_size] = *text;
    else
      *(wchar_t *)(scan->format + scan->format_size) = (unsigned char)*text;
  }
}

/* Copies are stored after the call, and would undo what it has stored there in the meantime. */
static bool meets_earlier_field(const struct scan *scan, const struct buffer *target, size_t most) {
  for (const struct field *field = scan->fields; field < scan->fields + scan->field_count; field++)
    if (target->pointer.value - field->target.pointer.value <
            field->target.room * field->target.width ||
        field->target.pointer.value - target->pointer.value <
            saturating_product(most, target->width))
      return target->room != UNLIMITED;
  return false;
}

/* Adds the directive that the reader has just passed, without its position. */
static void add_directive(struct scan *scan, const struct scan_reader *reader,
                          const struct directive *d, struct palloc_argument target) {
  const struct format_cursor *at = &reader->at;
  struct field *field = &scan->fields[scan->field_count];
  size_t most = d->assigns ? describe_field(reader, d, target, field) : 0;
  bool is_copied =
      most && (most > field->target.room || meets_earlier_field(scan, &field->target, most));
  if (is_copied && !field->is_string) {
    field->copy = calloc(most + 1, field->target.width);
    is_copied = field->copy;
    if (is_copied && !field->size && field->target.width == at->width) {
      field->marked = most * at->width;
      memset(field->copy, UNWRITTEN, field->marked);
    }
    if (is_copied && field->is_allocated)
      *(void **)field->copy = field;
  }
  if (is_copied) {
    add_text(scan, at->width, is_one_of(d->letter, "sS") ? " %n" : "%n");
    scan->targets[scan->target_count++] = &field->before;
    target.value = (uintptr_t)(field->is_string ? (void *)&field->copy : field->copy);
  }
  add_text(scan, at->width, "%");
  add_part(scan, at, d->flags_start, d->modifier_start);
  if (is_copied && field->is_string)
    add_text(scan, at->width, field->target.width == 1 ? "m" : "ml");
  else
    add_part(scan, at, d->modifier_start, d->letter_start);
  add_part(scan, at, d->letter_start, at->index);
  if (d->assigns)
    scan->targets[scan->target_count++] = (void *)target.value;
  if (is_copied) {
    add_text(scan, at->width, "%n");
    scan->targets[scan->target_count++] = &field->after;
    scan->field_count++;
  }
}

static struct scan *rewrite(struct scan_reader *reader, size_t directives) {
  enum { TARGETS_EACH = 3 };
  struct format_cursor *at = &reader->at;
  size_t each = sizeof(struct field) + TARGETS_EACH * sizeof(void *) + GROWTH * at->width;
  struct scratch memory =
      take_scratch(sizeof(struct scan) + directives * each + (at->index + 1) * at->width);
  struct scan *scan = memory.memory;
  if (!scan)
    return NULL;
  *scan = (struct scan){.memory = memory, .effect = reader->effect, .fields = (void *)(scan + 1)};
  scan->targets = (void **)(scan->fields + directives);
  scan->format = (char *)(scan->targets + TARGETS_EACH * directives);

  size_t copied = 0;
  struct palloc_argument target = {0, 0};
  start_reading(reader);
  for (struct directive d; next_directive(reader, &d, &target); copied = at->index) {
    add_part(scan, at, copied, d.start);
    add_directive(scan, reader, &d, target);
  }
  va_end(reader->list);
  add_part(scan, at, copied, at->index + 1);
  return scan;
}
// NOLINTEND(clang-analyzer-valist.Unterminated)

/* C cannot make a call with a number of arguments that is not known, but each ABI says how a
 * va_list looks once its registers are used up. */
static void point_list_at(va_list *list, void **arguments) {
#ifdef __x86_64__
  struct {
    unsigned integer_offset, vector_offset;
    void *stack, *registers;
  } state = {.integer_offset = 6 * 8, .vector_offset = 6 * 8 + 8 * 16, .stack = arguments};
#else
  struct {
    void *stack, *integer_top, *vector_top;
    int integer_offset, vector_offset;
  } state = {.stack = arguments};
#endif
  _Static_assert(sizeof state == sizeof *list, "this is not the target's va_list");
  memcpy(list, &state, sizeof state);
}

typedef int list_scanner(const void *input, const void *format, va_list list);

/* The three editions of the language differ in what %a and %i take. */
#define SCANNERS(name)                                                                             \
  extern list_scanner c89_##name __asm__(#name), c99_##name __asm__("__isoc99_" #name),            \
      c23_##name __asm__("__isoc23_" #name) __attribute__((weak));                                 \
  static list_scanner *const name##_editions[] = {c89_##name, c99_##name, c23_##name};
SCANNERS(vfscanf)
SCANNERS(vsscanf)
SCANNERS(vfwscanf)
SCANNERS(vswscanf)

static list_scanner *scanner_like(const struct libc_function *function, bool reads_string) {
  list_scanner *const *editions = function->character_size == 1
                                      ? reads_string ? vsscanf_editions : vfscanf_editions
                                  : reads_string ? vswscanf_editions
                                                 : vfwscanf_editions;
  if (function->name[0] != '_')
    return editions[0];
  return strstr(function->name, "c23") && editions[2] ? editions[2] : editions[1];
}

/* The input may hold zeros, so the copy's length does not say. */
static size_t stored_in(const struct field *field, size_t input_width) {
  size_t taken = field->after - field->before, stored = 0;
  if (field->size)
    return field->size;
  if (field->target.width == input_width)
    return taken + field->is_string;
  if (input_width == 1)
    return wcslen(field->copy) + field->is_string;
  for (mbstate_t state = {0}; taken--;) {
    size_t size = mbrlen((const char *)field->copy + stored, MB_CUR_MAX, &state);
    stored += size - 1 < MB_CUR_MAX ? size : 1;
  }
  return stored + field->is_string;
}

/* A %m that fails stores NULL. Until then its copy points to the field. */
static bool has_stored(const struct field *field) {
  return field->copy && (field->is_allocated ? *(void **)field->copy != field : field->after >= 0);
}

/* From glibc 2.43 on, a %c that runs out of input fails, but has stored what there was. */
static size_t stored_before_failing(const struct field *field) {
  size_t size = field->marked;
  while (size && ((const unsigned char *)field->copy)[size - 1] == UNWRITTEN)
    size--;
  return (size + field->target.width - 1) / field->target.width;
}

/* This also runs if the call is cancelled. */
static void store_copies(struct detour *const *detour) {
  KEEP_ERRNO;
  const struct libc_call *call = &(*detour)->call;
  const struct scan *scan = (*detour)->context;
  for (const struct field *field = scan->fields; field < scan->fields + scan->field_count;
       field++) {
    size_t stored = has_stored(field) ? stored_in(field, call->function->character_size)
                                      : stored_before_failing(field);
    if (stored) {
      require_room(call, &field->target, stored, PALLOC_WRITE);
      memcpy((void *)field->target.pointer.value, field->copy, stored * field->target.width);
    }
    free(field->copy);
  }
  return_scratch(scan->memory);
}

static intptr_t perform_scan(struct detour *given) {
  __attribute__((cleanup(store_copies))) struct detour *detour = given;
  const struct scan *scan = detour->context;
  unsigned string = scan->effect->operands[1], input = string ? string : scan->effect->operands[2];
  va_list list;
  point_list_at(&list, scan->targets);
  return scanner_like(detour->call.function, string)(
      input ? (void *)detour->values[input - 1] : stdin, scan->format, list);
}

void check_scan(struct libc_call *call, const struct libc_effect *effect) {
  size_t width = call->function->character_size;
  unsigned string = effect->operands[1];
  struct scan_reader reader = {
      .call = call,
      .effect = effect,
      .at = {argument(call, effect->pointer).value, width, 0},
      .longest_field =
          string ? position_of(argument(call, string).value, width, 0, UNLIMITED) : UNLIMITED};
  size_t directives = reader.at.text ? count_if_in_doubt(&reader) : 0;
  if (!directives || !detour_of(call))
    return;
  call->detour->context = rewrite(&reader, directives);
  if (call->detour->context)
    call->detour->perform = perform_scan;
}
