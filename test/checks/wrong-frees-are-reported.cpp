// RUN: %clangxx -w -O1 -std=c++17 -DUNCHECKED -c %s -o %t.o
// RUN: %cases -- %palloc_cxx -std=c++17 -fsized-deallocation %s %t.o
//
// Without holding, a slot is reused at once. Recorded stacks take the slow paths.
// RUN: env PALLOC_OPTIONS=symbolize=0:hold_freed=0 %t reuse_by_unchecked_code
// RUN: env PALLOC_OPTIONS=symbolize=0:hold_freed=0 %t many_of_both_families
// RUN: env PALLOC_OPTIONS=symbolize=0:hold_freed=0 not --crash %t one_wrong_among_many
// RUN: env PALLOC_OPTIONS=record_stacks=1:hold_freed=0 %t reuse_by_unchecked_code
// RUN: env PALLOC_OPTIONS=symbolize=0:hold_freed=0 not --crash %t free_of_new
//
// Each option silences its own kind.
// RUN: env PALLOC_OPTIONS=alloc_dealloc_mismatch=0 %t free_of_new
// RUN: env PALLOC_OPTIONS=symbolize=0:alloc_dealloc_mismatch=0 not --crash %t base_without_virtual_destructor
// RUN: env PALLOC_OPTIONS=new_delete_type_mismatch=0 %t base_without_virtual_destructor
// RUN: env PALLOC_OPTIONS=symbolize=0:new_delete_type_mismatch=0 not --crash %t free_of_new
//
// RUN: env PALLOC_OPTIONS=record_stacks=1 not --crash %t free_of_new 2>&1 | FileCheck %s
// CHECK:      ERROR: Palloc: alloc-dealloc-mismatch on address [[P:0x[0-9a-f]+]]
// CHECK-NEXT: free of [[P]] (operator new vs free) in thread
// CHECK-NEXT: #0 {{.*}} in free_of_new
// CHECK:      [[P]] is located 0 bytes inside the 8-byte heap object
// CHECK-NEXT: It comes from operator new, so it needs delete.
// CHECK:      allocated by thread
// CHECK-NEXT: #0 {{.*}} in free_of_new
#include <new>
#include <stdlib.h>

void *unchecked_malloc(size_t size), *unchecked_new(size_t size);
void unchecked_free(void *p), unchecked_delete(void *p);

#ifdef UNCHECKED

void *unchecked_malloc(size_t size) { return malloc(size); }
void *unchecked_new(size_t size) { return operator new(size); }
void unchecked_free(void *p) { free(p); }
void unchecked_delete(void *p) { operator delete(p); }

#else

#include "cases.h"

#include <errno.h>
#include <initializer_list>
#include <malloc.h>
#include <pthread.h>
#include <wchar.h>

#define FAMILY(pair) "alloc-dealloc-mismatch.*\\(" pair "\\)"
#define TYPE "new-delete-type-mismatch.*"
#define ARRAY " \\[\\]"

struct Base {
  long a;
};
struct Derived : Base {
  long b[4];
};
struct alignas(64) Line {
  char bytes[64];
};
struct Shape {
  virtual ~Shape() = default;
};
struct Circle : Shape {
  long radius[3];
};

template <class T> static T *hidden(T *p) { return static_cast<T *>(unknown(p)); }
static const std::align_val_t line{64};

REPORTS(free_of_new, FAMILY("operator new vs free")) { free(hidden(new long)); }
REPORTS(free_of_array, FAMILY("operator new" ARRAY " vs free")) { free(hidden(new char[5])); }
REPORTS(free_of_nothrow, FAMILY("operator new vs free")) { free(hidden(new (std::nothrow) int)); }
REPORTS(free_of_aligned, FAMILY("operator new vs free")) { free(hidden(new Line)); }
REPORTS(free_of_huge, FAMILY("operator new" ARRAY " vs free")) { free(hidden(new char[40 << 20])); }
REPORTS(realloc_of_new, FAMILY("operator new vs realloc")) { unknown(realloc(hidden(new int), 5)); }
REPORTS(delete_of_array, FAMILY("operator new" ARRAY " vs operator delete")) {
  delete hidden(new int[1]);
}
REPORTS(delete_of_empty_array, FAMILY(".*")) { delete hidden(new int[number(0)]); }
REPORTS(array_delete_of_new, FAMILY("operator new vs operator delete" ARRAY)) {
  delete[] hidden(new int);
}
REPORTS(delete_of_malloc, FAMILY("malloc vs operator delete")) { delete (int *)unknown(malloc(4)); }
REPORTS(delete_of_calloc, FAMILY("malloc.*")) { delete[] bytes(9); }
REPORTS(delete_of_realloc, FAMILY("malloc.*")) { delete[] (char *)unknown(realloc(bytes(9), 900)); }
REPORTS(delete_of_memalign, FAMILY("malloc.*")) { delete[] (char *)unknown(memalign(128, 9)); }
REPORTS(delete_of_strdup, FAMILY("malloc.*")) { delete[] hidden(strdup(hidden("text"))); }
REPORTS(delete_of_asprintf, FAMILY("malloc.*")) {
  char *text;
  EXPECT(asprintf(&text, "%ld", number(12)) == 2);
  delete[] hidden(text);
}
REPORTS(free_on_another_thread, FAMILY("operator new vs free")) {
  pthread_t thread;
  pthread_create(&thread, nullptr, [](void *p) -> void * { return free(p), nullptr; }, new int);
  pthread_join(thread, nullptr);
}

REPORTS(base_without_virtual_destructor, TYPE "with size 8 and.*with size 40 and.*virtual") {
  delete hidden<Base>(new Derived);
}
REPORTS(array_of_wrong_size, TYPE "with size 11 ") { operator delete[](hidden(new char[10]), 11); }
REPORTS(alignment_left_out, TYPE "with default alignment.*alignment 64") {
  operator delete(hidden(new Line));
}
REPORTS(alignment_made_up, TYPE "with alignment 64.*default") {
  operator delete(hidden(new int), line);
}
REPORTS(other_alignment, TYPE "alignment 32.*alignment 64") {
  operator delete(hidden(new Line), std::align_val_t{32});
}

REPORTS(second_delete, "double-free") {
  int *p = hidden(new int);
  delete hidden(p);
  free(hidden(p));
}

CLEAN(every_form_with_its_own) {
  for (size_t size : {0, 1, 24, 9000, 40 << 20}) {
    operator delete(unknown(operator new(size)), size);
    operator delete[](unknown(operator new[](size)), size);
    operator delete(unknown(operator new(size, std::nothrow)), std::nothrow);
    operator delete[](unknown(operator new[](size, std::nothrow)));
    operator delete(unknown(operator new(size, line)), size, line);
    operator delete[](unknown(operator new[](size, line, std::nothrow)), line, std::nothrow);
    free(unknown(realloc(unknown(valloc(size)), size + 1)));
  }
  delete hidden<Shape>(new Circle);
  delete[] hidden(new Circle[3]);
  delete hidden<int>(nullptr);
}

CLEAN(results_are_those_of_the_originals) {
  void *p;
  EXPECT(posix_memalign(&p, number(4), 8) == EINVAL && posix_memalign(&p, number(24), 8) == EINVAL);
  EXPECT(!posix_memalign(&p, 256, 8) && (uintptr_t)unknown(p) % 256 == 0);
  EXPECT(!unknown(calloc(number(-1), 2)) && !unknown(reallocarray(p, number(-1), 2)));
  EXPECT(malloc_usable_size(unknown(pvalloc(1))) == (size_t)getpagesize());
  EXPECT(!strcmp(strndup(hidden("abcdef"), 3), "abc") && !wcscmp(wcsdup(hidden(L"ab")), L"ab"));
  EXPECT(!unknown(operator new(number(-1), std::nothrow)));
  try {
    unknown(operator new(number(-1)));
    EXPECT(false);
  } catch (std::bad_alloc &) {
  }
}

CLEAN(one_end_in_unchecked_code) {
  unchecked_free(new int);
  unchecked_delete(malloc(4));
  free(unchecked_new(4));
  operator delete(unchecked_malloc(4));
}

// Enough objects of one class for several leaves of tags, freed out of order and allocated again.
enum { MANY = 150000 };
static void *many[MANY];

static void delete_as(bool is_array, void *p) {
  if (is_array)
    operator delete[](p);
  else
    operator delete(p);
}

static void churn_many() {
  for (int round = 0; round < 2; round++) {
    for (long step = 0; step < MANY; step++) {
      long i = step * 7919 % MANY;
      bool is_array = (i + round) % 2;
      if (round)
        delete_as(!is_array, many[i]);
      many[i] = is_array ? operator new[](8) : operator new(8);
    }
  }
}

CLEAN(many_of_both_families) {
  churn_many();
  for (long i = 0; i < MANY; i++)
    delete_as(i % 2 == 0, many[i]);
}

REPORTS(one_wrong_among_many, FAMILY("operator new vs operator delete" ARRAY)) {
  churn_many();
  operator delete[](many[MANY - 1]);
}

// What checked code recorded must go with the object, whoever frees it.
CLEAN(reuse_by_unchecked_code) {
  for (int i = 0; i < 20000; i++) {
    size_t size = i % 2000 ? 2000 : 33 << 20;
    unchecked_delete(operator new(size));
    free(unchecked_malloc(size));
    unchecked_free(malloc(size));
    operator delete(unchecked_new(size));
  }
}

#endif
