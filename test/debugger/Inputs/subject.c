/* Builds a heap and aborts. It leaves two files: `commands` for a debugger, and `answers`, which
 * has what the library itself says to the same questions, as FileCheck patterns. */
#define _GNU_SOURCE
#include <palloc.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { PROBES = 12, CROWD = 3000 };

struct node {
  long label;
  char *link;
  char text[24];
};

char *small, *freed, *from_exited_thread;
struct node *holder;
void *volatile sink;

__attribute__((weak)) void __sanitizer_annotate_contiguous_container(void *, void *, void *,
                                                                     void *);

static FILE *answers;
static size_t live_objects, live_bytes;

static int count(void *base, size_t size, void *context) {
  live_objects++;
  live_bytes += size;
  return 0;
}

static void *allocate_elsewhere(void *unused) { return calloc(1, 70); }

__attribute__((noinline)) static char *make_small(void) {
  char *made = calloc(1, 37);
  sink = made;
  return made;
}

static void answer(FILE *commands, const char *p) {
  char *base = palloc_object_base(p);
  fprintf(commands, "palloc object %p\n", (const void *)p);
  if (!base) {
    fprintf(answers, "CHECK: %p is not in a heap object.\n", (const void *)p);
    return;
  }
  fprintf(answers, "CHECK: base: %p{{$}}\nCHECK-NEXT: size: %zu{{$}}\n", (void *)base,
          palloc_object_size(p));
  fprintf(answers, "CHECK-NEXT: offset: %td{{$| }}\nCHECK-NEXT: state: live\n", p - base);
  if (base == small)
    fprintf(answers,
            "CHECK-NEXT: class: {{48-byte slots|small}}\nCHECK-NEXT: owner: thread %d{{$}}\n",
            getpid());
}

int main(int argc, char **argv) {
  answers = fopen("answers", "w");
  FILE *commands = fopen("commands", "w");
  for (int i = 0; i < CROWD; i++) {
    sink = calloc(1, (size_t)i * 7 % 9000);
    if (i % 3 == 0)
      free(sink);
  }
  small = make_small();
  holder = calloc(1, sizeof *holder);
  holder->link = small + 5;
  char *medium = calloc(1, 300001), *page = calloc(1, 1 << 20), *huge = calloc(1, 40000001);
  ((char **)huge)[200000] = small + 37;
  if (__sanitizer_annotate_contiguous_container) { /* The spare capacity counts. */
    __sanitizer_annotate_contiguous_container(small, small + 37, small + 37, small + 8);
    __sanitizer_annotate_contiguous_container(huge, huge + 40000001, huge + 40000001, huge);
  }
  pthread_t thread;
  pthread_create(&thread, NULL, allocate_elsewhere, NULL);
  pthread_join(thread, (void **)&from_exited_thread);

  const char *asked[PROBES] = {small,           small + 36,         small + 37,    malloc(0),
                               medium + 300001, page + (1 << 20),   huge,          huge + 40000001,
                               (char *)16,      from_exited_thread, (char *)&argc, (char *)-1};
  for (int i = 0; i < PROBES; i++)
    answer(commands, asked[i]);

  freed = malloc(1234);
  fprintf(commands, "palloc object %p\n", (void *)(freed + 9));
  fprintf(answers, "CHECK: base: %p\nCHECK-NEXT: size: 1234\n", (void *)freed);
  fprintf(answers, "CHECK-NEXT: offset: 9\nCHECK-NEXT: state: freed\n");
  free(freed);

  palloc_walk(count, NULL);
  fprintf(commands, "palloc heap\npalloc refs %p\n", (void *)small);
  fprintf(answers, "CHECK: total %zu %zu{{$}}\n", live_objects, live_bytes);
  fprintf(answers, "CHECK-DAG: %p (size %zu) at offset %zu points to offset 5\n", (void *)holder,
          sizeof *holder, offsetof(struct node, link));
  fprintf(answers, "CHECK-DAG: %p (size 40000001) at offset %zu points to offset 37\n",
          (void *)huge, 200000 * sizeof(char *));
  fprintf(answers, "CHECK: 2 pointers to %p in live heap objects.\n", (void *)small);
  fflush(NULL);
  abort();
}
