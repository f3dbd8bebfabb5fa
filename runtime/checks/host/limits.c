/* Puts the functions of limits/ in front of libc's, where the loader has not. */
#include "checks/host/host.h"

#include "checks/host/following.h"
#include "limits/limits.h"

bool host_follow_limits(void) {
#if defined(__x86_64__) && defined(PALLOC_SHARED_LIBRARY)
  static struct followed functions[] = {
      {.name = "getrlimit", .ours = limits_get},     {.name = "getrlimit64", .ours = limits_get},
      {.name = "setrlimit", .ours = limits_set},     {.name = "setrlimit64", .ours = limits_set},
      {.name = "prlimit", .ours = limits_exchange},  {.name = "prlimit64", .ours = limits_exchange},
      {.name = "mlockall", .ours = limits_lock_all},
  };
  struct loaded first = loaded_defining("prlimit");
  if (loaded_holds(&first, (uintptr_t)limits_exchange))
    return true;
  struct loaded libc = loaded_libc();
  follow_find(&libc, functions, COUNT_OF(functions));
  return follow_step_in(&libc, functions, COUNT_OF(functions));
#else
  return true;
#endif
}
