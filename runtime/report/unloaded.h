/* Remembers the libraries that have been unloaded, so that a recorded stack still names the code
 * that it came from, and not whatever has that address now. Such a frame carries its library's
 * number in its upper bits, which 32-bit addresses do not have. */
#ifndef PALLOC_REPORT_UNLOADED_H
#define PALLOC_REPORT_UNLOADED_H

#include "report/module.h"

#define FRAME_ADDRESS_BITS 48

/* A recorded frame, less any such number. */
static inline uintptr_t frame_address(uintptr_t frame) {
  return (uintptr_t)(frame & ((UINT64_C(1) << FRAME_ADDRESS_BITS) - 1));
}

/* Call it just before libraries may be unloaded, and just after. Leaves errno alone. */
void unloaded_take_stock(void);

/* The path is NULL unless the frame is one of an unloaded library. */
struct module_place unloaded_locate(uintptr_t frame);

#endif
