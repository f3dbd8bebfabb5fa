/* From a code address to the file it came from. For use in a session. */
#ifndef PALLOC_REPORT_MODULE_H
#define PALLOC_REPORT_MODULE_H

#include "os/basics.h"

struct module_place {
  const char *path; /* NULL if the address is in no module; valid until the next call */
  uintptr_t offset; /* the address that the file itself gives that code */
  bool is_unloaded;
};

struct module_place module_locate(uintptr_t address);

#endif
