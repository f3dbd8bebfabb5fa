/* From <sanitizer/asan_interface.h>: the latest report, and the recorded stacks of an object. */
#include "heap/heap.h"
#include "os/options.h"
#include "report/history.h"
#include "report/outline.h"
#include "report/unloaded.h"

EXPORT_REPLACEABLE void __asan_set_error_report_callback(void (*callback)(const char *)) {
  outline_set_callback(callback);
}

EXPORT_REPLACEABLE int __asan_report_present(void) { return outline_latest()->kind != NULL; }

EXPORT_REPLACEABLE const char *__asan_get_report_description(void) {
  return outline_latest()->kind ? outline_latest()->kind : "";
}

/* As the report prints it: inside the instruction. */
EXPORT_REPLACEABLE void *__asan_get_report_pc(void) {
  return outline_latest()->kind ? (void *)(outline_latest()->pc - 1) : NULL;
}

EXPORT_REPLACEABLE void *__asan_get_report_bp(void) {
  return (void *)outline_latest()->frame_pointer;
}

EXPORT_REPLACEABLE void *__asan_get_report_sp(void) {
  return (void *)outline_latest()->stack_pointer;
}

EXPORT_REPLACEABLE void *__asan_get_report_address(void) {
  return (void *)outline_latest()->address;
}

EXPORT_REPLACEABLE int __asan_get_report_access_type(void) { return outline_latest()->is_write; }

EXPORT_REPLACEABLE size_t __asan_get_report_access_size(void) {
  return outline_latest()->access_size;
}

static size_t copy_stack(void *address, bool of_free, void **trace, size_t size, int *thread) {
  struct heap_object object = heap_describe((uintptr_t)address);
  bool happened = of_free ? object.state == HEAP_OBJECT_FREED : object.state != HEAP_OBJECT_NONE;
  if (!happened)
    return 0;
  struct history_record record = history_find(object.base);
  struct history_event event = of_free ? record.freed : record.allocated;
  if (!event.stack)
    return 0;
  if (thread)
    *thread = (int)event.thread;
  uintptr_t pcs[MAX_RECORDED_FRAMES];
  size_t count = trace ? smaller(size, history_stack_frames(event.stack, pcs)) : 0;
  for (size_t i = 0; i < count; i++)
    trace[i] = (void *)(frame_address(pcs[i]) - 1);
  return count;
}

EXPORT_REPLACEABLE size_t __asan_get_alloc_stack(void *address, void **trace, size_t size,
                                                 int *thread) {
  return copy_stack(address, false, trace, size, thread);
}

EXPORT_REPLACEABLE size_t __asan_get_free_stack(void *address, void **trace, size_t size,
                                                int *thread) {
  return copy_stack(address, true, trace, size, thread);
}

EXPORT_REPLACEABLE int __asan_update_allocation_context(void *address) {
  struct heap_object object = heap_describe((uintptr_t)address);
  if (object.state != HEAP_OBJECT_LIVE || !options()->record_stacks)
    return 0;
  history_record_allocated(object.base, object.size, history_event_here(CALLER));
  return 1;
}

/* There is no shadow memory. */
EXPORT_REPLACEABLE void __asan_get_shadow_mapping(size_t *scale, size_t *offset) {
  if (scale)
    *scale = 0;
  if (offset)
    *offset = 0;
}
