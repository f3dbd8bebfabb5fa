/* Runs the hooks that a program, or another part of the runtime, has on allocating and freeing. */
#include "objects/hooks.h"

#include "os/options.h"
#include "report/compiler_rt.h"

enum { MAX_HOOK_PAIRS = 5 };

/* A program may define any of these, as <sanitizer/allocator_interface.h> describes. */
PROGRAM_MAY_DEFINE void __sanitizer_malloc_hook(const volatile void *p, size_t size);
PROGRAM_MAY_DEFINE void __sanitizer_free_hook(const volatile void *p);
PROGRAM_MAY_DEFINE int __sanitizer_ignore_free_hook(const volatile void *p);

/* A thread claims a pair by swapping in on_malloc, and completes it with on_free. */
static struct {
  malloc_hook on_malloc;
  free_hook on_free;
} hooks[MAX_HOOK_PAIRS];

static OS_THREAD_LOCAL bool in_hook; /* What a hook itself allocates runs no hooks. */

/* compiler-rt does not tell us when it is given a hook, so with it there may always be one. */
bool hooks_are_linked_in(void) {
  return compiler_rt_run_malloc_hooks || __sanitizer_malloc_hook || __sanitizer_free_hook ||
         __sanitizer_ignore_free_hook;
}

bool hooks_are_likely(void) { return !compiler_rt_run_free_hooks || options()->as_asan; }

int hooks_add(malloc_hook on_malloc, free_hook on_free) {
  for (int i = 0; i < MAX_HOOK_PAIRS; i++) {
    malloc_hook none = NULL;
    if (cas_release(hooks[i].on_malloc, &none, on_malloc)) {
      store_release(hooks[i].on_free, on_free);
      return i + 1;
    }
  }
  return 0;
}

void hooks_run_on_malloc(void *p, size_t size) {
  if (in_hook)
    return;
  KEEP_ERRNO;
  in_hook = true;
  if (compiler_rt_run_malloc_hooks)
    compiler_rt_run_malloc_hooks(p, size);
  else if (__sanitizer_malloc_hook)
    __sanitizer_malloc_hook(p, size);
  for (int i = 0; i < MAX_HOOK_PAIRS; i++) {
    malloc_hook hook = load_acquire(hooks[i].on_malloc);
    if (hook)
      hook(p, size);
  }
  in_hook = false;
}

bool hooks_run_on_free(void *p) {
  if (in_hook)
    return true;
  KEEP_ERRNO;
  in_hook = true;
  bool ignored;
  if (compiler_rt_run_free_hooks) {
    ignored = compiler_rt_run_free_hooks(p) && __sanitizer_ignore_free_hook;
  } else {
    ignored = __sanitizer_ignore_free_hook && __sanitizer_ignore_free_hook(p);
    if (!ignored && __sanitizer_free_hook)
      __sanitizer_free_hook(p);
  }
  for (int i = 0; i < MAX_HOOK_PAIRS && !ignored; i++) {
    free_hook hook = load_acquire(hooks[i].on_free);
    if (hook)
      hook(p);
  }
  in_hook = false;
  return !ignored;
}
