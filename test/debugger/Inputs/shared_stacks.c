/* Two threads in turn allocate at each level of a recursion. */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

void *volatile object;
int last_thread;

static void descend(int levels) {
  object = malloc(8);
  if (levels)
    descend(levels - 1);
}

static void *work(void *unused) {
  last_thread = gettid();
  descend(6);
  return unused;
}

int main(void) {
  for (int i = 0; i < 2; i++) {
    pthread_t thread;
    pthread_create(&thread, NULL, work, NULL);
    pthread_join(thread, NULL);
  }
  abort();
}
