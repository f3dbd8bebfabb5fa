/* C++'s operator new and operator delete, under their mangled names.
 *
 * Each one calls what the standard says its default does, and the innermost call malloc and free,
 * all by their public names. So a program may replace any subset, and heaps never mix. Where none
 * is replaced, `new` and `new[]` take a short cut. */
#include "malloc/operators.h"

#include "fast_path.h"
#include "malloc/cxx_library.h"
#include "malloc/entry.h"
#include "objects/heap_objects.h"
#include "report/trace.h"

#include <malloc.h>
#include <stdlib.h>

#if SIZE_MAX > UINT32_MAX
#define SIZE "m"
#else
#define SIZE "j"
#endif
#define ALIGNED "St11align_val_t"
#define NOTHROW "RKSt9nothrow_t"
#define NEW "_Znw" SIZE
#define NEW_ARRAY "_Zna" SIZE
#define DELETE "_ZdlPv"
#define DELETE_ARRAY "_ZdaPv"

#define UNUSED __attribute__((unused))

/* Starts the definition of default_NAME, and makes it the default for NAME with the given symbol.
 */
#define OPERATOR(symbol, result, name, parameters)                                                 \
  static result default_##name parameters;                                                         \
  EXPORT_REPLACEABLE result name parameters __asm__(symbol)                                        \
      __attribute__((alias("default_" #name)));                                                    \
  static result default_##name parameters

/* An alignment of 0 is malloc's. */
static inline void *try_to_allocate(size_t size, size_t alignment) {
  return alignment ? aligned_alloc(alignment, size) : malloc(size);
}

static COLD void *retry_or_throw(size_t size, size_t alignment) {
  for (;;) {
    cxx_new_handler handler = cxx_get_new_handler();
    if (!handler)
      cxx_throw_bad_alloc();
    handler();
    void *p = try_to_allocate(size ? size : 1, alignment);
    if (p)
      return p;
  }
}

static inline void *obtain(size_t size, size_t alignment) {
  void *p = try_to_allocate(size, alignment);
  /* A malloc that is not ours may have nothing to give for 0 bytes. */
  if (unlikely(!p) && (size || !(p = try_to_allocate(1, alignment))))
    return retry_or_throw(size, alignment);
  return p;
}

#ifdef HEAP_HAS_SLOTS
static inline bool tells_origins(void) { return load_relaxed(heap_duties) & DUTY_ALL_ORIGINS; }

/* malloc has tagged the object as its own. */
static inline void *made_by(enum family family, size_t alignment, void *p) {
  return p && tells_origins() ? palloc2_set_tag(p, NULL, aligned_origin(family, alignment)) : p;
}
#else
#define tells_origins() false
#define made_by(family, alignment, p) (p)
#endif

static inline void *allocate(size_t size, size_t alignment) {
  return made_by(FAMILY_NEW, alignment, obtain(size, alignment));
}

/* The compiler must not decide this: it sees an alias, where the loader may bind another. */
static bool is_default(void *bound, void *own) {
  __asm__("" : "+r"(bound));
  return bound == own;
}

/* Whether `new` and `new[]` are known to end in our malloc, and so may take its fast path
 * themselves. Written once, as the library is loaded; either value is right. */
static bool new_is_ours, new_array_is_ours;

static NOINLINE void *new_by_malloc(size_t size) {
  TRACE_KEEP_FRAME_POINTER();
  return allocate(size, 0);
}

OPERATOR(NEW, void *, new_object, (size_t size)) {
  return (new_is_ours ? heap_alloc_fast(size) : NULL) ?: new_by_malloc(size);
}

OPERATOR(NEW ALIGNED, void *, new_aligned, (size_t size, size_t alignment)) {
  return allocate(size, alignment);
}

static NOINLINE void *new_array_by_malloc(size_t size, size_t alignment) {
  TRACE_KEEP_FRAME_POINTER();
  return made_by(FAMILY_NEW_ARRAY, alignment, obtain(size, alignment));
}

OPERATOR(NEW_ARRAY, void *, new_array, (size_t size)) {
  return (new_array_is_ours ? heap_alloc_fast(size) : NULL)
             ?: tells_origins() ? new_array_by_malloc(size, 0)
                                : new_object(size);
}

__attribute__((constructor(101))) static void find_out_who_allocates(void) {
  new_is_ours = is_default(malloc, entry_malloc);
  new_array_is_ours = new_is_ours && is_default(new_object, default_new_object);
}

OPERATOR(NEW_ARRAY ALIGNED, void *, new_array_aligned, (size_t size, size_t alignment)) {
  return tells_origins() ? new_array_by_malloc(size, alignment) : new_aligned(size, alignment);
}

/* A nothrow operator has to catch what a new_handler or a replaced operator throws, and C cannot.
 * So it leaves those cases to the C++ library's, which calls the throwing one in a try block. In a
 * static link ours would keep the library's out, so the archive leaves all four to the library. */
#ifdef PALLOC_SHARED_LIBRARY

static void *library_operator(void **known, const char *symbol) {
  void *function = load_acquire(*known);
  if (!function) {
    function = cxx_library_symbol(symbol);
    store_release(*known, function);
  }
  return function;
}

static void *new_or_null(size_t size, const void *tag, bool all_default, void **known,
                         const char *symbol, void *(*throwing)(size_t)) {
  void *p = all_default ? malloc(size) : NULL;
  if (p)
    return made_by(throwing == new_array ? FAMILY_NEW_ARRAY : FAMILY_NEW, 0, p);
  void *(*catching)(size_t, const void *) = library_operator(known, symbol);
  return catching ? catching(size, tag) : all_default ? NULL : throwing(size);
}

static void *new_aligned_or_null(size_t size, size_t alignment, const void *tag, bool all_default,
                                 void **known, const char *symbol,
                                 void *(*throwing)(size_t, size_t)) {
  void *p = all_default ? aligned_alloc(alignment, size) : NULL;
  if (p)
    return made_by(throwing == new_array_aligned ? FAMILY_NEW_ARRAY : FAMILY_NEW, alignment, p);
  void *(*catching)(size_t, size_t, const void *) = library_operator(known, symbol);
  return catching ? catching(size, alignment, tag) : all_default ? NULL : throwing(size, alignment);
}

OPERATOR(NEW NOTHROW, void *, new_nothrow, (size_t size, const void *tag)) {
  static void *known;
  return new_or_null(size, tag, is_default(new_object, default_new_object), &known, NEW NOTHROW,
                     new_object);
}

OPERATOR(NEW_ARRAY NOTHROW, void *, new_array_nothrow, (size_t size, const void *tag)) {
  static void *known;
  bool all_default =
      is_default(new_object, default_new_object) && is_default(new_array, default_new_array);
  return new_or_null(size, tag, all_default, &known, NEW_ARRAY NOTHROW, new_array);
}

OPERATOR(NEW ALIGNED NOTHROW, void *, new_aligned_nothrow,
         (size_t size, size_t alignment, const void *tag)) {
  static void *known;
  return new_aligned_or_null(size, alignment, tag, is_default(new_aligned, default_new_aligned),
                             &known, NEW ALIGNED NOTHROW, new_aligned);
}

OPERATOR(NEW_ARRAY ALIGNED NOTHROW, void *, new_array_aligned_nothrow,
         (size_t size, size_t alignment, const void *tag)) {
  static void *known;
  bool all_default = is_default(new_aligned, default_new_aligned) &&
                     is_default(new_array_aligned, default_new_array_aligned);
  return new_aligned_or_null(size, alignment, tag, all_default, &known, NEW_ARRAY ALIGNED NOTHROW,
                             new_array_aligned);
}

#endif

/* Each delete is a jump through a pointer, which leads to the function that the standard names,
 * until operators_tell_origins changes it. So the choice costs nothing. `size` and `alignment` say
 * which of its three words the operator is given those in, if it is. */
typedef void any_delete(void *p, size_t second, size_t third);

#define DELETES(X)                                                                                 \
  X(DELETE, delete_object, free, FAMILY_NEW, 0, 0)                                                 \
  X(DELETE SIZE, delete_sized, delete_object, FAMILY_NEW, second, 0)                               \
  X(DELETE NOTHROW, delete_nothrow, delete_object, FAMILY_NEW, 0, 0)                               \
  X(DELETE_ARRAY, delete_array, delete_object, FAMILY_NEW_ARRAY, 0, 0)                             \
  X(DELETE_ARRAY SIZE, delete_array_sized, delete_array, FAMILY_NEW_ARRAY, second, 0)              \
  X(DELETE_ARRAY NOTHROW, delete_array_nothrow, delete_array, FAMILY_NEW_ARRAY, 0, 0)              \
  X(DELETE ALIGNED, delete_aligned, free, FAMILY_NEW, 0, second)                                   \
  X(DELETE SIZE ALIGNED, delete_sized_aligned, skip_size, FAMILY_NEW, second, third)               \
  X(DELETE ALIGNED NOTHROW, delete_aligned_nothrow, delete_aligned, FAMILY_NEW, 0, second)         \
  X(DELETE_ARRAY ALIGNED, delete_array_aligned, delete_aligned, FAMILY_NEW_ARRAY, 0, second)       \
  X(DELETE_ARRAY SIZE ALIGNED, delete_array_sized_aligned, skip_array_size, FAMILY_NEW_ARRAY,      \
    second, third)                                                                                 \
  X(DELETE_ARRAY ALIGNED NOTHROW, delete_array_aligned_nothrow, delete_array_aligned,              \
    FAMILY_NEW_ARRAY, 0, second)

static any_delete skip_size, skip_array_size;

#define DEFINE_DELETE(symbol, name, next, ...)                                                     \
  static any_delete *after_##name = (any_delete *)(void (*)(void))(next);                          \
  OPERATOR(symbol, void, name, (void *p, size_t second, size_t third)) {                           \
    load_relaxed(after_##name)(p, second, third);                                                  \
  }
DELETES(DEFINE_DELETE)

static void skip_size(void *p, UNUSED size_t size, size_t alignment) {
  delete_aligned(p, alignment, 0);
}

static void skip_array_size(void *p, UNUSED size_t size, size_t alignment) {
  delete_array_aligned(p, alignment, 0);
}

#ifdef HEAP_HAS_SLOTS
static NOINLINE void delete_as(void *p, uint8_t origin, size_t size, uintptr_t pc) {
  TRACE_KEEP_FRAME_POINTER();
  if (p)
    end_heap_object(p, &(struct release){origin, size, "free", pc});
}

#define DEFINE_TELLING(symbol, name, next, family, size, alignment)                                \
  static void telling_##name(void *p, UNUSED size_t second, UNUSED size_t third) {                 \
    delete_as(p, aligned_origin(family, alignment), size, CALLER);                                 \
  }
DELETES(DEFINE_TELLING)

/* In this order, no thread takes an object of new's to a free that holds it to malloc. */
void operators_tell_origins(void) {
#define SWITCH_DELETE(symbol, name, ...) store_relaxed(after_##name, telling_##name);
  DELETES(SWITCH_DELETE)
  add_heap_duties(DUTY_TAGS | DUTY_ALL_ORIGINS);
}
#endif

bool is_default_operator(const void *function) {
  const void *const defaults[] = {
#ifdef PALLOC_SHARED_LIBRARY
      default_new_nothrow,
      default_new_array_nothrow,
      default_new_aligned_nothrow,
      default_new_array_aligned_nothrow,
#endif
      default_new_object,
      default_new_aligned,
      default_new_array,
      default_new_array_aligned,
      default_delete_object,
      default_delete_sized,
      default_delete_nothrow,
      default_delete_array,
      default_delete_array_sized,
      default_delete_array_nothrow,
      default_delete_aligned,
      default_delete_sized_aligned,
      default_delete_aligned_nothrow,
      default_delete_array_aligned,
      default_delete_array_sized_aligned,
      default_delete_array_aligned_nothrow};
  for (size_t i = 0; i < COUNT_OF(defaults); i++)
    if (function == defaults[i])
      return true;
  return false;
}
