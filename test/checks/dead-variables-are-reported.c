// RUN: %cases --build='-O0' --build='-O2 -g' -- %palloc_cc %s
// RUN: %cases --build='-O2' --run='env PALLOC_OPTIONS=symbolize=0:detect_stack_use_after_return=1' \
// RUN:   -- %palloc_cc %s
// RUN: %palloc_cc -w -I %S/Inputs -O1 --palloc-level=harden %s -o %t.harden
// RUN: %t.harden scope_write_in_callee && %t.harden returned_small
#include "cases.h"

#include <alloca.h>
#include <fcntl.h>
#include <pthread.h>

#define SCOPE "stack-use-after-scope"
#define RETURNED "stack-use-after-return"

static char *volatile kept;

REPORTS(scope_write_in_callee, REACHED SCOPE ".*WRITE.*'inner' in scope_write_in_callee") {
  {
    char inner[10];
    kept = inner;
    write_at(kept, 0);
    reached();
  }
  write_at(kept, 9);
}

REPORTS(scope_seen_by_the_optimiser, SCOPE ".*'inner'") {
  volatile int *p;
  {
    volatile int inner[2] = {0};
    p = inner;
  }
  number(p[1]);
}

NOINLINE static int first_of(const volatile int *p) { return *p; }
REPORTS(scope_in_a_callee_that_only_gets_variables, SCOPE ".*'inner'") {
  int *p;
  {
    int inner[2] = {1, 2};
    p = inner;
    unknown(p);
  }
  number(first_of(p));
}

REPORTS(scope_after_the_same_access_passed, SCOPE) {
  volatile char *p;
  {
    char inner[8];
    p = unknown(inner);
    *p = 1;
  }
  *p = 2;
}

REPORTS(scope_of_a_loop_body, REACHED SCOPE ".*'each'") {
  for (long i = 0; i < number(5); i++) {
    char each[3];
    kept = each;
    write_at(kept, 2);
  }
  reached();
  read_at(kept, 0);
}

REPORTS(scope_that_is_seldom_entered, SCOPE ".*'rare'") {
  if (__builtin_expect(number(1), 0)) {
    char rare[40];
    kept = rare + 33;
  }
  read_at(kept, 0);
  number(0);
}

REPORTS(scope_followed_by_another, SCOPE ".*'first'") {
  {
    char first[64];
    kept = first;
  }
  {
    char second[64];
    use_whole(second, sizeof second);
    read_at(kept, 0);
  }
}

REPORTS(scope_of_a_large_array, SCOPE ".*100000-byte") {
  {
    char large[100000];
    kept = large + 77777;
  }
  read_at(kept, 0);
  number(0);
}

REPORTS(scope_of_a_variable_length_array, SCOPE ".*300-byte") {
  {
    char sized[number(300)];
    kept = sized;
  }
  *(volatile char *)kept = 1;
  number(0);
}

REPORTS(scope_in_a_loop_that_was_probed, SCOPE) {
  {
    char inner[200] = {0};
    kept = inner;
  }
  char *p = kept;
  long total = 0;
  for (long i = 0, count = number(200); i < count; i++)
    total += p[i];
  number(total);
}

REPORTS(scope_through_libc, SCOPE ".*by strlen.*'word'") {
  {
    char word[] = "word";
    kept = unknown(word);
  }
  number(strlen(kept));
}

#define LEAVES(id, declaration, pointer)                                                           \
  NOINLINE static void id(void) {                                                                  \
    declaration;                                                                                   \
    kept = unknown(pointer);                                                                       \
  }
LEAVES(leave_small, int small = 0, &small)
LEAVES(leave_text, char text[400] = "text", text)
LEAVES(leave_large, char large[300000], large + 5000)
LEAVES(leave_alloca, char *block = alloca(number(500)), block)

REPORTS(returned_small, RETURNED ".*'small' in leave_small") {
  leave_small();
  *(volatile char *)kept = 1;
}
REPORTS(returned_and_used_by_a_leaf, RETURNED ".*'text'") {
  leave_text();
  read_at(kept, 0);
}
REPORTS(returned_large, RETURNED ".*'large'") {
  leave_large();
  read_at(kept, 0);
}
REPORTS(returned_alloca, RETURNED ".*500-byte") {
  leave_alloca();
  read_at(kept, 0);
}
REPORTS(returned_and_printed, RETURNED ".*by printf") {
  leave_text();
  printf("<%s>\n", kept);
}
REPORTS(returned_and_copied, RETURNED) {
  leave_text();
  unknown(memcpy(bytes(99), kept, number(99)));
}
REPORTS(returned_and_read_into, RETURNED ".*by read") {
  int zeros = open("/dev/zero", O_RDONLY);
  leave_text();
  number(read(zeros, kept, 10));
}

struct big {
  char text[200];
};
__attribute__((noinline, weak)) void leave_parameter(struct big copy) { kept = copy.text; }
REPORTS(returned_parameter, RETURNED ".*200-byte") {
  leave_parameter((struct big){{0}});
  *(volatile char *)kept = 1;
}

NOINLINE static void leave_from_depth(int depth) {
  volatile char ballast[1000];
  depth ? leave_from_depth(depth - 1) : leave_text();
  ballast[0] = ballast[depth] = 0;
}
static void *use_from_far_above(void *unused) {
  leave_from_depth(100);
  read_at(kept, 0);
  return NULL;
}
REPORTS(returned_from_far_below, RETURNED ".*'text'") { use_from_far_above(NULL); }
REPORTS(returned_from_far_below_in_a_thread, RETURNED ".*'text'") {
  pthread_t thread;
  pthread_create(&thread, NULL, use_from_far_above, NULL);
  pthread_join(thread, NULL);
}
