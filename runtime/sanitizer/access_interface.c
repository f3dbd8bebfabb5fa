/* The functions of compiler-rt's interface that ask what is at an address, or check an access. */
#include "checks/slow_path/check.h"
#include "os/text.h"
#include "report/report.h"
#include "sanitizer/foreign_globals.h"

#include <string.h>

EXPORT_REPLACEABLE void __asan_describe_address(void *address) {
  struct report_object object;
  if (describe_object_at((uintptr_t)address, &object))
    report_describe((uintptr_t)address, &object);
  else
    text_print("%p is in no object that Palloc knows of\n", address);
}

EXPORT_REPLACEABLE const char *__asan_locate_address(void *address, char *name, size_t name_size,
                                                     void **base, size_t *size) {
  static const char *const regions[] = {
      [REGION_HEAP] = "heap", [REGION_STACK] = "stack", [REGION_GLOBAL] = "global"};
  struct report_object object = {0};
  bool known = describe_object_at((uintptr_t)address, &object);
  if (name && name_size) {
    struct text text = text_in(name, name_size);
    text_append(&text, "%s", object.name ? object.name : "");
  }
  if (base)
    *base = (void *)object.base;
  if (size)
    *size = object.size == HEAP_SIZE_UNKNOWN ? 0 : object.size;
  return known ? regions[object.region] : "heap-invalid";
}

void *__asan_region_is_poisoned(void *start, size_t size);

/* The caller has found the access wrong, so it is reported even if our bounds allow it. */
EXPORT_REPLACEABLE void __asan_report_error(void *pc, void *frame_pointer, void *stack_pointer,
                                            void *address, int is_write, size_t size) {
  (void)frame_pointer;
  (void)stack_pointer;
  struct report_object object;
  bool known = describe_object_at((uintptr_t)address, &object) ||
               describe_foreign_global((uintptr_t)address, &object);
  size_t offset = known ? (uintptr_t)address - object.base : 0;
  bool explained = known && (object.freed || offset > object.size || size > object.size - offset);
  struct report_access access = {.address = (uintptr_t)address,
                                 .size = size,
                                 .is_write = is_write,
                                 .pc = (uintptr_t)(pc ? pc : __builtin_return_address(0)),
                                 .kind = explained ? NULL
                                         : __asan_region_is_poisoned(address, size)
                                             ? "use-after-poison"
                                             : "unknown-crash"};
  report_bad_access(&access, known ? &object : NULL);
}

/* The pointer is its own root, so this catches an access that starts in or just past its object. */
static void check(const void *p, size_t size, uintptr_t how, uintptr_t pc) {
  if (!palloc_check_quickly((uintptr_t)p, (uintptr_t)p, size, how).end)
    palloc_check_fully((uintptr_t)p, (uintptr_t)p, size, how, (struct site){.pc = pc});
}

#define UNALIGNED_ACCESSES(bits)                                                                   \
  EXPORT_REPLACEABLE uint##bits##_t __sanitizer_unaligned_load##bits(const void *p) {              \
    uint##bits##_t value;                                                                          \
    check(p, sizeof value, PALLOC_READ, CALLER);                                                   \
    memcpy(&value, p, sizeof value);                                                               \
    return value;                                                                                  \
  }                                                                                                \
  EXPORT_REPLACEABLE void __sanitizer_unaligned_store##bits(void *p, uint##bits##_t value) {       \
    check(p, sizeof value, PALLOC_WRITE, CALLER);                                                  \
    memcpy(p, &value, sizeof value);                                                               \
  }

UNALIGNED_ACCESSES(16)
UNALIGNED_ACCESSES(32)
UNALIGNED_ACCESSES(64)
