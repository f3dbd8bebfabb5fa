// Several steps of the pass copy functions or loops. A second copy of a named label, or of a macro,
// would not assemble.
// RUN: %palloc_cc -O0 %s -o %t && %t
// RUN: %palloc_cc -O2 %s -o %t && %t
// RUN: %palloc_cc -O0 --palloc-level=strict %s -o %t && %t
// RUN: %palloc_cc -O1 --palloc-level=strict %s -o %t && %t
// RUN: %palloc_cc -O0 -DMACRO %s -o %t && %t
// RUN: %palloc_cc -O0 -DBY_MACRO %s -o %t && %t
// RUN: %palloc_cc -O0 -DSECTION -S %s -o - | grep 'ascii.*in_first' | count 1
//
// Labels that may come twice cost a function none of its copies.
// RUN: %palloc_cc -O0 -DREPEATABLE -S -emit-llvm %s -o - | FileCheck %s
// CHECK-DAG: define {{.*}} @first.rooted(
// CHECK-DAG: define {{.*}} @element.judged(
// CHECK-DAG: define {{.*}} @is_supported.early(

#ifdef REPEATABLE
#define LABEL(name) __asm__ volatile("1: " #name "%=: nop" ::)
#elif defined BY_MACRO
__asm__(".macro mark name\n\\name:\n.endm");
#define LABEL(name) __asm__ volatile("mark " #name ::)
#elif defined SECTION
#define LABEL(name) __asm__ volatile(".pushsection places\n.ascii \"" #name "\"\n.popsection" ::)
#elif defined MACRO
#define LABEL(name) __asm__ volatile(".macro " #name "\n\t.endm" ::)
#else
#define LABEL(name) __asm__ volatile("nop\n\t1: " #name ": nop" ::)
#endif

__attribute__((noinline)) int first(const int *numbers) {
  LABEL(in_first);
  return *numbers;
}

__attribute__((noinline)) int *element(int *numbers, long index) {
  LABEL(in_element);
  return numbers + index;
}

__attribute__((noinline)) int is_supported(void) {
  LABEL(in_is_supported);
  return 1;
}

static int slow(void) { return 1; }
static int fast(void) { return 0; }
static int (*choose(void))(void) { return is_supported() ? fast : slow; }
int work(void) __attribute__((ifunc("choose")));

struct {
  int numbers[4], more;
} record;

__attribute__((noinline)) void clear(typeof(record) *whole, long count) {
  for (long i = 0; i < count; i++) {
    LABEL(in_loop);
    whole->numbers[i] = 0;
  }
}

int main(int argc, char **argv) {
  clear(&record, argc);
  return first(record.numbers + argc) + *element(record.numbers, argc) + work();
}
