// An access that names its variable is within its size, but may be in the spare capacity.
// REQUIRES: pass, native
// RUN: for level in -O0 -O2; do %palloc_cc -fsanitize=address $level %s -o %t && %t || exit; \
// RUN:   for how in local constant global helper ring; do \
// RUN:     %ends 1 ASAN_OPTIONS=symbolize=0 %t $how | grep 'SUMMARY.*container-overflow' || exit; \
// RUN: done; done
#include <sanitizer/common_interface_defs.h>
#include <string.h>

struct list {
  long items[8];
};

static struct list global;
static volatile long sink;

static long *data(struct list *list) { return list->items; }

__attribute__((noinline)) static void resize(struct list *list, int from, int to) {
  long *items = data(list);
  __sanitizer_annotate_contiguous_container(items, items + 8, items + from, items + to);
}

__attribute__((noinline)) static long fourth(const struct list *list) { return list->items[3]; }

int main(int argc, char **argv) {
  const char *how = argc > 1 ? argv[1] : "";
  struct list local = {{0}};
  long ring[8] = {0};
  resize(&local, 8, 3);
  resize(&global, 8, 3);
  __sanitizer_annotate_double_ended_contiguous_container(ring, ring + 8, ring, ring + 8, ring + 2,
                                                         ring + 4);
  sink = local.items[2 + !strcmp(how, "local")] + global.items[2 + !strcmp(how, "global")] +
         ring[2 - !strcmp(how, "ring")];
  if (!strcmp(how, "constant"))
    sink = local.items[7];
  if (strcmp(how, "helper") != 0)
    resize(&local, 3, 4);
  sink = fourth(&local);
}
