/* Tells a live stack variable from one whose frame is gone. */
#include "checks/variables/stale.h"

#include "checks/host/blocks.h"
#include "checks/variables/variables.h"
#include "os/memory.h"

#include <unwind.h>

struct frame_search {
  uintptr_t address;
  uintptr_t inner_sp, inner_function; /* of the frame visited last */
  uintptr_t owner;                    /* the function whose frame holds the address, or 0 */
};

static _Unwind_Reason_Code visit_frame(struct _Unwind_Context *context, void *data) {
  struct frame_search *search = data;
  uintptr_t sp = _Unwind_GetCFA(context);
  /* What lies between a signal handler and the code it interrupted is no frame. */
  int interrupted = 0;
  _Unwind_GetIPInfo(context, &interrupted);
  if (!interrupted && search->inner_sp <= search->address && search->address < sp) {
    search->owner = search->inner_function;
    return _URC_END_OF_STACK;
  }
  search->inner_sp = sp;
  search->inner_function = _Unwind_GetRegionStart(context);
  return _URC_NO_REASON;
}

/* The seal is all there is to go by on another thread's stack. */
static bool seal_holds(const struct variable_seal *seal, uintptr_t end) {
  return os_is_readable((uintptr_t)seal) && seal->digest == seal_digest(seal->pc, end);
}

bool variable_is_stale(uintptr_t base, uintptr_t end) {
  /* A stale descriptor may belong to a library that has been unloaded. */
  const struct palloc_variable *variable = variable_descriptor(base);
  if (!variable || !os_is_readable((uintptr_t)&variable->is_global))
    return true;
  if (variable == &host_block)
    return host_block_is_stale(base, end);
  if (variable->is_global)
    return false;
  const struct variable_seal *seal = (const struct variable_seal *)(base - PALLOC_GRANULE);
  if (!seal_holds(seal, end))
    return true;

  struct frame_search search = {.address = base, .inner_sp = UINTPTR_MAX};
  _Unwind_Backtrace(visit_frame, &search);
  uintptr_t registrar = (uintptr_t)_Unwind_FindEnclosingFunction((void *)seal->pc);
  return search.owner && registrar && search.owner != registrar;
}
