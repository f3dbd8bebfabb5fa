/* What checked code calls in place of malloc, new and their kin: the same, with a record of how
 * each object was allocated. A request that fails goes on to the original, which knows what to do.
 */
#include "checks/allocators/stand_ins.h"

#include "malloc/entry.h"
#include "objects/heap_objects.h"
#include "objects/host_blocks.h"
#include "os/options.h"
#include "report/trace.h"

#include <stdarg.h>
#include <string.h>
#include <wchar.h>

#define ORIGINAL(name) ((__typeof__(checked_##name) *)__palloc_allocators[ROW_##name].original)
#define UNUSED __attribute__((unused))

int __vasprintf_chk(char **text, int flag, const char *format, va_list arguments);

bool stand_ins_use_host;

static inline bool on_host(void) { return RUNTIME_MAY_HAVE_HOST && stand_ins_use_host; }

static NOINLINE void *obtain_slowly(size_t size, size_t alignment, bool zeroed, uint8_t origin,
                                    uintptr_t pc) {
  if (!alignment || alignment & (alignment - 1))
    return NULL;
  if (alignment < HEAP_MIN_ALIGNMENT)
    alignment = HEAP_MIN_ALIGNMENT;
  if (on_host())
    return host_allocate(size, alignment, zeroed, origin, pc);
  return begin_heap_object(size, alignment, zeroed, origin, pc);
}

static ALWAYS_INLINE void *obtain(size_t size, uint8_t origin) {
  void *p = on_host() ? NULL : begin_small_object(size, origin, CALLER);
  return likely(p) ? p : obtain_slowly(size, HEAP_MIN_ALIGNMENT, false, origin, CALLER);
}

static NOINLINE void *obtain_or_ask(size_t size, uint8_t origin, uintptr_t pc,
                                    enum allocator_row row) {
  TRACE_KEEP_FRAME_POINTER();
  return obtain_slowly(size, HEAP_MIN_ALIGNMENT, false, origin, pc)
             ?: ((void *(*)(size_t))__palloc_allocators[row].original)(size);
}

/* The same for malloc, new and new[], which then need no stack frame. */
static ALWAYS_INLINE void *obtain_as(enum allocator_row row, size_t size, uint8_t origin) {
  void *p = on_host() ? NULL : begin_small_object(size, origin, 0);
  return likely(p) ? p : obtain_or_ask(size, origin, CALLER, row);
}

static ALWAYS_INLINE void *obtain_aligned(size_t size, size_t alignment, enum family family) {
  return obtain_slowly(size, alignment, false, aligned_origin(family, alignment), CALLER);
}

static NOINLINE void free_slowly(void *p, uint8_t origin, size_t size, uintptr_t pc) {
  TRACE_KEEP_FRAME_POINTER();
  if (p)
    (on_host() ? host_free : end_heap_object)(p, &(struct release){origin, size, "free", pc});
}

static ALWAYS_INLINE void give_back(void *p, uint8_t origin, size_t size) {
  if (unlikely(on_host() ||
               !end_small_object(p, &(struct release){.origin = origin, .size = size})))
    free_slowly(p, origin, size, CALLER);
}

static NOINLINE void *resize(void *p, size_t size, uintptr_t pc) {
  TRACE_KEEP_FRAME_POINTER();
  struct release release = {FAMILY_MALLOC, 0, "realloc", pc};
  if (on_host())
    return host_realloc(p, size, &release);
  if (size || !options()->allocator_frees_and_returns_null_on_realloc_zero)
    return resize_heap_object(p, size ?: 1, &release);
  end_heap_object(p, &release);
  return NULL;
}

/* Takes a fresh block of malloc's, or NULL. On a host the block may move. */
static ALWAYS_INLINE void *adopt(void *p, size_t size) {
  if (on_host())
    return p ? host_adopt(p, size, CALLER) : NULL;
  return p && heap_find_live((uintptr_t)p).base == (uintptr_t)p
             ? palloc2_set_tag(p, NULL, FAMILY_MALLOC)
             : p;
}

/* The C library's heap. */

static void *checked_malloc(size_t size) { return obtain_as(ROW_malloc, size, FAMILY_MALLOC); }

static void checked_free(void *p) { give_back(p, FAMILY_MALLOC, 0); }

static void *checked_calloc(size_t count, size_t size) {
  TRACE_KEEP_FRAME_POINTER();
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes))
    return ORIGINAL(calloc)(count, size);
  void *p = on_host() || has_heap_hooks() ? NULL : begin_small_object(bytes, FAMILY_MALLOC, CALLER);
  if (p)
    return heap_clear(p, bytes);
  return obtain_slowly(bytes, HEAP_MIN_ALIGNMENT, true, FAMILY_MALLOC, CALLER)
             ?: ORIGINAL(calloc)(count, size);
}

static void *checked_realloc(void *p, size_t size) {
  return p ? resize(p, size, CALLER) : obtain(size, FAMILY_MALLOC) ?: ORIGINAL(realloc)(p, size);
}

static void *checked_reallocarray(void *p, size_t count, size_t size) {
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes))
    return ORIGINAL(reallocarray)(p, count, size);
  return p ? resize(p, bytes, CALLER) : obtain(bytes, FAMILY_MALLOC) ?: ORIGINAL(reallocarray)(p, count, size);
}

static void *checked_aligned_alloc(size_t alignment, size_t size) {
  return obtain_slowly(size, alignment, false, FAMILY_MALLOC, CALLER)
             ?: ORIGINAL(aligned_alloc)(alignment, size);
}

static void *checked_memalign(size_t alignment, size_t size) {
  return obtain_slowly(size, alignment, false, FAMILY_MALLOC, CALLER)
             ?: ORIGINAL(memalign)(alignment, size);
}

static int checked_posix_memalign(void **result, size_t alignment, size_t size) {
  void *p =
      alignment < sizeof p ? NULL : obtain_slowly(size, alignment, false, FAMILY_MALLOC, CALLER);
  if (!p)
    return ORIGINAL(posix_memalign)(result, alignment, size);
  *result = p;
  return 0;
}

static void *checked_valloc(size_t size) {
  return obtain_slowly(size, os_page_size(), false, FAMILY_MALLOC, CALLER)
             ?: ORIGINAL(valloc)(size);
}

static void *checked_pvalloc(size_t size) {
  size_t rounded = size > PTRDIFF_MAX ? size : align_up(size, os_page_size());
  return obtain_slowly(rounded, os_page_size(), false, FAMILY_MALLOC, CALLER)
             ?: ORIGINAL(pvalloc)(size);
}

/* Copies of text. */

/* Out of line, so that a recorded stack starts in the stand-in, which `leak:strdup` then matches.
 */
static NOINLINE void *copy_of(const void *text, size_t length, size_t width) {
  char *copy = obtain((length + 1) * width, FAMILY_MALLOC);
  if (copy)
    memset((char *)memcpy(copy, text, length * width) + length * width, 0, width);
  return copy;
}

static char *checked_strdup(const char *text) {
  return copy_of(text, strlen(text), 1) ?: ORIGINAL(strdup)(text);
}

static char *checked_strndup(const char *text, size_t most) {
  return copy_of(text, strnlen(text, most), 1) ?: ORIGINAL(strndup)(text, most);
}

static wchar_t *checked_wcsdup(const wchar_t *text) {
  return copy_of(text, wcslen(text), sizeof *text) ?: ORIGINAL(wcsdup)(text);
}

/* A flag of 0 asks for none of fortification's extra checks. */
static ALWAYS_INLINE int print_copy(char **text, int flag, const char *format, va_list arguments) {
  int length = __vasprintf_chk(text, flag, format, arguments);
  if (length >= 0)
    *text = adopt(*text, (size_t)length + 1);
  return length;
}

static int checked_vasprintf(char **text, const char *format, va_list arguments) {
  return print_copy(text, 0, format, arguments);
}

static int checked_vasprintf_chk(char **text, int flag, const char *format, va_list arguments) {
  return print_copy(text, flag, format, arguments);
}

static int checked_asprintf(char **text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int length = print_copy(text, 0, format, arguments);
  va_end(arguments);
  return length;
}

static int checked_asprintf_chk(char **text, int flag, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  int length = print_copy(text, flag, format, arguments);
  va_end(arguments);
  return length;
}

/* The operators, whose names here start with `new` and `delete`, or with those and `_array`. */

#define DEFINE_OPERATORS(new, delete, family)                                                      \
  static void *checked_##new (size_t size) { return obtain_as(ROW_##new, size, family); }          \
  static void *checked_##new##_nothrow(size_t size, const void *tag) {                             \
    return obtain(size, family) ?: ORIGINAL(new##_nothrow)(size, tag);                             \
  }                                                                                                \
  static void *checked_##new##_aligned(size_t size, size_t alignment) {                            \
    return obtain_aligned(size, alignment, family) ?: ORIGINAL(new##_aligned)(size, alignment);    \
  }                                                                                                \
  static void *checked_##new##_aligned_nothrow(size_t size, size_t alignment, const void *tag) {   \
    return obtain_aligned(size, alignment, family)                                                 \
               ?: ORIGINAL(new##_aligned_nothrow)(size, alignment, tag);                           \
  }                                                                                                \
  static void checked_##delete (void *p) { give_back(p, family, 0); }                              \
  static void checked_##delete##_sized(void *p, size_t size) { give_back(p, family, size); }       \
  static void checked_##delete##_nothrow(void *p, UNUSED const void *tag) {                        \
    give_back(p, family, 0);                                                                       \
  }                                                                                                \
  static void checked_##delete##_aligned(void *p, size_t alignment) {                              \
    give_back(p, aligned_origin(family, alignment), 0);                                            \
  }                                                                                                \
  static void checked_##delete##_sized_aligned(void *p, size_t size, size_t alignment) {           \
    give_back(p, aligned_origin(family, alignment), size);                                         \
  }                                                                                                \
  static void checked_##delete##_aligned_nothrow(void *p, size_t alignment,                        \
                                                 UNUSED const void *tag) {                         \
    give_back(p, aligned_origin(family, alignment), 0);                                            \
  }

DEFINE_OPERATORS(new, delete, FAMILY_NEW)
DEFINE_OPERATORS(new_array, delete_array, FAMILY_NEW_ARRAY)

struct palloc_allocator __palloc_allocators[PALLOC_ALLOCATOR_CAPACITY] = {
#define ALLOCATOR(name, symbol, group) {NULL, checked_##name},
#include "checks/allocators/table.def"
#undef ALLOCATOR
};

/* Lets any function free the object. */
static ALWAYS_INLINE void *obtain_untagged(size_t size, size_t alignment) {
  return obtain_slowly(size, alignment, false, FAMILY_UNKNOWN, CALLER);
}

static void *untagged_new(size_t size) { return obtain_untagged(size, 1) ?: ORIGINAL(new)(size); }

static void *untagged_new_nothrow(size_t size, const void *tag) {
  return obtain_untagged(size, 1) ?: ORIGINAL(new_nothrow)(size, tag);
}

static void *untagged_new_aligned(size_t size, size_t alignment) {
  return obtain_untagged(size, alignment) ?: ORIGINAL(new_aligned)(size, alignment);
}

static void *untagged_new_aligned_nothrow(size_t size, size_t alignment, const void *tag) {
  return obtain_untagged(size, alignment) ?: ORIGINAL(new_aligned_nothrow)(size, alignment, tag);
}

static void untagged_delete(void *p) { give_back(p, FAMILY_UNKNOWN, 0); }

void *stand_in_for_production(enum allocator_row row) {
  switch (row) {
  case ROW_new:
  case ROW_new_array:
    return untagged_new;
  case ROW_new_nothrow:
  case ROW_new_array_nothrow:
    return untagged_new_nothrow;
  case ROW_new_aligned:
  case ROW_new_array_aligned:
    return untagged_new_aligned;
  case ROW_new_aligned_nothrow:
  case ROW_new_array_aligned_nothrow:
    return untagged_new_aligned_nothrow;
  default:
    return row >= ROW_delete && row <= ROW_delete_array_aligned_nothrow
               ? (void *)untagged_delete
               : __palloc_allocators[row].stand_in;
  }
}
