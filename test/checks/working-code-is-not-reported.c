// RUN: %cases --build=-O0 --build=-O1 --build=-O2 --build=-O3 --build=-Os -- %palloc_cc %s
#include "cases.h"

#include <ctype.h>
#include <malloc.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/mman.h>
#include <sys/resource.h>

CLEAN(end_pointers) {
  for (long size = 1; size < 600; size++) {
    char *p = bytes(size);
    bytes(size);
    read_at(unknown(p + size), -1);
  }
}

NOINLINE static int far_index(const int *p, long i) { return p[i - 100000]; }
CLEAN(out_and_back) { EXPECT(far_index((int *)bytes(16), number(100003)) == 0); }

NOINLINE static int *if_inside(int *p, long i, long n) { return i < n ? p + i : NULL; }
CLEAN(arithmetic_that_is_not_used) { EXPECT(!if_inside((int *)bytes(8), number(1 << 20), 2)); }

NOINLINE static long sum_where(const long *p, const char *wanted, long n) {
  long total = 0;
  for (long i = 0; i < n; i++)
    if (wanted[i])
      total += p[i];
  return total;
}
CLEAN(loop_whose_access_is_guarded) {
  char *wanted = bytes(100);
  wanted[1] = 1;
  EXPECT(sum_where((long *)bytes(16), wanted, number(100)) == 0);
}

CLEAN(loop_over_a_pointer_that_it_never_uses) {
  static const uintptr_t wild[] = {0, 8, 0x160000000000, 0x17ffffffff00, 0x270000000000, -1UL};
  for (size_t i = 0; i < sizeof wild / sizeof *wild; i++)
    EXPECT(sum_where((long *)number(wild[i]), bytes(100), number(100)) == 0);
}

CLEAN(loop_that_ends_early) {
  char *p = unterminated("abc!");
  long i = 0;
  for (long limit = number(1000); i < limit && p[i] != '!'; i++)
    continue;
  EXPECT(i == 3);
}

struct variant {
  int is_long;
  long tail[4];
};
NOINLINE static long tail_of(const struct variant *v) { return v->is_long ? v->tail[3] : 0; }
CLEAN(short_form_of_a_struct) { EXPECT(tail_of((struct variant *)bytes(sizeof(int))) == 0); }

struct link {
  struct link *next;
};
struct item {
  long payload[20];
  struct link link;
};
#define ITEM_OF(p) ((struct item *)((char *)(p) - offsetof(struct item, link)))
CLEAN(list_head_taken_for_an_item) {
  struct link head;
  struct item *only = (struct item *)bytes(sizeof *only);
  head.next = &only->link;
  only->link.next = &head;
  struct item *volatile at = ITEM_OF(&head);
  at = ITEM_OF(at->link.next);
  EXPECT(at == only);
}

CLEAN(tagged_pointers) {
  uintptr_t tagged = number((uintptr_t)bytes(8) | 3 | 1UL << 60);
  write_at((char *)(tagged & ~3UL & ~(1UL << 60)), 7);
}

CLEAN(all_of_the_usable_size) {
  char *p = bytes(21);
  unknown(memset(p, 1, malloc_usable_size(p)));
}

CLEAN(memory_that_is_not_ours) {
  use_whole(mmap(NULL, 1 << 20, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0),
            1 << 20);
  use_whole(sbrk(4096), 4096);
  EXPECT(isalpha((int)number('a')) && read_at(environ[0], 0));
}

CLEAN(a_mapping_inside_the_heap_s_window) {
  void *wanted = (void *)0x1f0012340000;
  EXPECT(mmap(wanted, 1 << 16, PROT_READ | PROT_WRITE,
              MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) == wanted);
  use_whole(wanted, 1 << 16);
}

NOINLINE static double add_all(int count, ...) {
  va_list list;
  va_start(list, count);
  double total = 0;
  while (count--)
    total += va_arg(list, int) + va_arg(list, double);
  va_end(list);
  return total;
}
CLEAN(variadic_arguments) {
  EXPECT(add_all(9, 1, 1., 1, 1., 1, 1., 1, 1., 1, 1., 1, 1., 1, 1., 1, 1., 1, 1.) == 18);
}

CLEAN(no_address_space_left_for_the_tables) {
  bytes(56);
  char *p = bytes(56);
  setrlimit(RLIMIT_AS, &(struct rlimit){0, 0});
  char local[100];
  use_whole(local, sizeof local);
  write_at(unknown(p - 40), 40);
}

static int implementation(void) { return 7; }
static void *resolve(void) {
  char scratch[4];
  unknown(scratch);
  return implementation;
}
int chosen_at_load_time(void) __attribute__((ifunc("resolve")));
CLEAN(indirect_function) { EXPECT(chosen_at_load_time() == 7); }

NOINLINE static long count_down(long n, char *p) {
  char local[8];
  unknown(local);
  if (!n)
    return read_at(p, 0);
  __attribute__((musttail)) return count_down(n - 1, p);
}
CLEAN(guaranteed_tail_calls) { EXPECT(count_down(1000000, bytes(1)) == 0); }
