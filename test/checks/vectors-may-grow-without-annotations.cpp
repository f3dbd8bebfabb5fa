// A library that was not rebuilt appends to the program's vectors, within their capacity.
// RUN: %cxx -w -DLIBRARY -O2 -c -fPIC %s -o %t.o
// RUN: %cases --build=-O0 --build=-O2 -- %palloc_cxx %s %t.o
struct vector {
  int *begin, *end, *capacity;
};
void append(vector &numbers, int count);
void with_own_vector(void (*use)(vector &));

#ifdef LIBRARY
void append(vector &numbers, int count) {
  while (count--)
    *numbers.end++ = 7;
}

void with_own_vector(void (*use)(vector &)) {
  vector numbers;
  use(numbers);
}
#else
#include "cases.h"

#include <pthread.h>
#include <sanitizer/common_interface_defs.h>

#define SPARE REACHED "container-overflow"

static void reserve(vector &numbers, int count) {
  numbers.begin = numbers.end = new int[count];
  numbers.capacity = numbers.begin + count;
  __sanitizer_annotate_contiguous_container(numbers.begin, numbers.capacity, numbers.capacity,
                                            numbers.begin);
}

NOINLINE static int at(const vector &numbers, long index) { return numbers.begin[index]; }

static void grow_and_overrun(vector &numbers) {
  reserve(numbers, 100);
  for (int size = 3; size < 90; size += 3) {
    append(numbers, 3);
    EXPECT(at(numbers, size - 1) == 7);
  }
  append(numbers, 3);
  EXPECT(write(STDOUT_FILENO, numbers.begin, 90 * sizeof(int)) > 0);
  reached();
  number(at(numbers, 90));
}

REPORTS(local, SPARE) {
  vector numbers;
  grow_and_overrun(numbers);
}
REPORTS(in_a_large_array, SPARE) { grow_and_overrun((new vector[100000]())[99999]); }
REPORTS(of_the_library, SPARE) { with_own_vector(grow_and_overrun); }

NOINLINE static int *grow_thread_local() {
  static thread_local vector numbers;
  reserve(numbers, 8);
  append(numbers, 7);
  return numbers.begin;
}

NOINLINE static void wipe_stack() {
  char frames[8192];
  explicit_bzero(frames, sizeof frames);
}

REPORTS(thread_local_whose_address_is_not_at_hand, SPARE) {
  int *elements = grow_thread_local();
  wipe_stack();
  EXPECT(elements[number(6)] == 7);
  reached();
  number(elements[number(7)]);
}

REPORTS(never_grown, SPARE) {
  vector numbers;
  reserve(numbers, 8);
  reached();
  number(at(numbers, 0));
}

static void *read_first(void *elements) { return (void *)(long)*(int *)elements; }

static void fill_and_hand_over(vector &numbers) {
  pthread_t reader;
  void *first;
  reserve(numbers, 8);
  append(numbers, 8);
  EXPECT(pthread_create(&reader, nullptr, read_first, numbers.begin) == 0);
  EXPECT(pthread_join(reader, &first) == 0 && first == (void *)7);
}

CLEAN(read_by_a_thread_that_has_only_the_elements) {
  static vector global;
  vector local;
  fill_and_hand_over(global);
  fill_and_hand_over(local);
  fill_and_hand_over(*new vector);
}
#endif
