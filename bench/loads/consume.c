/* Consume: one producer allocates, and THREADS consumers free. Objects travel in batches through a
 * bounded queue, so the live memory is bounded and the queue's lock is not what is measured.
 * usage: consume PERCENT THREADS SIZE BATCH_LENGTH BATCHES */
#include "load.h"

enum { QUEUE_LENGTH = 16 };

static size_t size;
static long batch_length;
static long batches;
static long consumers;

/* Every field is guarded by `lock`. A null batch tells one consumer to stop. */
static struct {
  pthread_mutex_t lock;
  pthread_cond_t has_room, has_batch;
  unsigned char **batches[QUEUE_LENGTH];
  long pushed, popped;
} queue = {.lock = PTHREAD_MUTEX_INITIALIZER,
           .has_room = PTHREAD_COND_INITIALIZER,
           .has_batch = PTHREAD_COND_INITIALIZER};

static void push(unsigned char **batch) {
  pthread_mutex_lock(&queue.lock);
  while (queue.pushed - queue.popped == QUEUE_LENGTH)
    pthread_cond_wait(&queue.has_room, &queue.lock);
  queue.batches[queue.pushed++ % QUEUE_LENGTH] = batch;
  pthread_mutex_unlock(&queue.lock);
  pthread_cond_signal(&queue.has_batch);
}

static unsigned char **pop(void) {
  pthread_mutex_lock(&queue.lock);
  while (queue.pushed == queue.popped)
    pthread_cond_wait(&queue.has_batch, &queue.lock);
  unsigned char **batch = queue.batches[queue.popped++ % QUEUE_LENGTH];
  pthread_mutex_unlock(&queue.lock);
  pthread_cond_signal(&queue.has_room);
  return batch;
}

static uint64_t produce(void) {
  for (long number = 0; number < batches; number++) {
    unsigned char **batch = allocated(malloc((size_t)batch_length * sizeof *batch));
    for (long i = 0; i < batch_length; i++)
      batch[i] = new_object(size, (unsigned char)(number + i));
    push(batch);
  }
  for (long i = 0; i < consumers; i++)
    push(NULL);
  return 0;
}

static uint64_t consume(void) {
  uint64_t checksum = 0;
  for (unsigned char **batch = pop(); batch; batch = pop()) {
    for (long i = 0; i < batch_length; i++)
      checksum += retire_object(batch[i]);
    free(batch);
  }
  return checksum;
}

static uint64_t work(long index) { return index == 0 ? produce() : consume(); }

int main(int argc, char **argv) {
  consumers = positive_argument(argc, argv, 2);
  size = (size_t)positive_argument(argc, argv, 3);
  batch_length = positive_argument(argc, argv, 4);
  batches = scaled(positive_argument(argc, argv, 5), positive_argument(argc, argv, 1));
  print_checksum("consume", run_workers(consumers + 1, work));
  return 0;
}
