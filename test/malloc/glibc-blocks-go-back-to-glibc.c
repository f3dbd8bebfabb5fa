// RUN: %cc %flags -DLIBRARY -shared -fPIC %s -o %t.so
// RUN: %build_both
// RUN: %run_both %t.so
#include "Inputs/test.h"

#ifdef LIBRARY

void *library_malloc(size_t size) { return malloc(size); }
void *library_memalign(size_t alignment, size_t size) { return memalign(alignment, size); }

size_t library_bytes_in_use(void) {
  struct mallinfo2 info = mallinfo2();
  return info.uordblks + info.hblkhd;
}

#else

#include <dlfcn.h>
#include <palloc.h>

static void *(*library_malloc)(size_t);
static void *(*library_memalign)(size_t, size_t);
static size_t (*library_bytes_in_use)(void);

static void *hand_back_blocks(void *unused) {
  for (size_t size = 1; size < 8 * MIB; size *= 5) {
    char *p = memset(library_malloc(size), 3, size);
    REQUIRE(!palloc_object_base(p) && malloc_usable_size(p) >= size);
    REQUIRE((p = realloc(p, 2 * size)) && is_filled(p, 3, size));
    size_t before = library_bytes_in_use();
    free(p);
    REQUIRE(size < KIB || library_bytes_in_use() <= before - 2 * size);
    free(library_memalign(4096, size));
  }
  return unused;
}

int main(int argc, char **argv) {
  void *library = dlopen(argv[argc - 1], RTLD_NOW | RTLD_DEEPBIND);
  REQUIRE(library);
  library_malloc = dlsym(library, "library_malloc");
  library_memalign = dlsym(library, "library_memalign");
  library_bytes_in_use = dlsym(library, "library_bytes_in_use");
  hand_back_blocks(NULL);
  run_thread(hand_back_blocks, NULL);
}

#endif
