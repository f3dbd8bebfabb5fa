/* Built without checks: frames and stacks that the table of variables knows nothing of. */
#define _GNU_SOURCE 1
#include <pthread.h>
#include <ucontext.h>

typedef void visitor(char *p, long below, long above);
void visit_unchecked_buffer(visitor *visit);

static visitor *final_visit;
static char *shared;
static long shared_below, shared_above;

static void *visit_shared(void *unused) {
  final_visit(shared, shared_below, shared_above);
  return unused;
}

static void share(char *p, long below, long above) {
  shared = p;
  shared_below = below;
  shared_above = above;
}

static void hand_to_thread(char *p, long below, long above) {
  pthread_t thread;
  share(p, below, above);
  if (below % 40 == 0 && pthread_create(&thread, 0, visit_shared, 0) == 0)
    pthread_join(thread, 0);
}

void visit_from_another_thread(visitor *visit) {
  final_visit = visit;
  visit_unchecked_buffer(hand_to_thread);
}

static ucontext_t home, fiber;

static void run_fiber(void) {
  for (;;) {
    visit_shared(0);
    swapcontext(&fiber, &home);
  }
}

static void hand_to_fiber(char *p, long below, long above) {
  share(p, below, above);
  swapcontext(&home, &fiber);
}

void visit_from_fiber(visitor *visit, void *stack, long size) {
  final_visit = visit;
  getcontext(&fiber);
  fiber.uc_stack = (stack_t){.ss_sp = stack, .ss_size = size};
  makecontext(&fiber, run_fiber, 0);
  visit_unchecked_buffer(hand_to_fiber);
}
