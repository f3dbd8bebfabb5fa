// RUN: %cc -O1 -c %S/Inputs/unchecked.c -o %t.o
// RUN: %cases -- %palloc_cxx -std=c++20 %s %t.o
// RUN: env PALLOC_OPTIONS=symbolize=0:detect_stack_use_after_return=1 %t coroutines_are_left_alone
// RUN: env PALLOC_OPTIONS=symbolize=0:detect_stack_use_after_return=1 \
// RUN:   not --crash %t returned_after_many_exceptions 2>&1 | grep "'left' in leave"
// LINT-FLAGS: -std=c++20
#include "cases.h"

#include <coroutine>

extern "C" void visit_unchecked_buffer(void (*visit)(char *p, long below, long above));

struct Text {
  char letters[12] = "text";
  ~Text() { write_at(letters, 0); }
  const char *view() const { return letters; }
};

REPORTS(view_of_a_temporary, "stack-use-after-scope.*12-byte") {
  const char *view = Text().view();
  read_at(view, 0);
  number(0);
}

static char *volatile kept;

REPORTS(scope_left_by_an_exception, "stack-use-after-scope.*'inner'") {
  try {
    Text inner;
    kept = inner.letters;
    throw 1;
  } catch (int) {
    read_at(kept, 0);
  }
}

template <int Size> NOINLINE static void throw_from(int depth) {
  char line[Size];
  unknown(line);
  if (!depth)
    throw 1;
  throw_from<Size>(depth - 1);
  unknown(line);
}

NOINLINE static void leave() {
  char left[400];
  kept = left;
}

REPORTS(returned_after_many_exceptions, "stack-use-after-return") {
  for (int i = 0; i < 500; i++)
    try {
      throw_from<400>(i % 5);
    } catch (int) {
    }
  leave();
  read_at(kept, 0);
}

CLEAN(unchecked_buffer_where_an_exception_left_a_large_variable) {
  try {
    throw_from<7000>(3);
  } catch (int) {
  }
  visit_unchecked_buffer([](char *p, long below, long above) {
    write_at(p, -below);
    write_at(p, above - 1);
  });
}

struct Task {
  struct promise_type {
    Task get_return_object() { return {std::coroutine_handle<promise_type>::from_promise(*this)}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
  std::coroutine_handle<promise_type> handle;
};

static Task take_steps() {
  Text across;
  for (long i = 0; i < number(4); i++) {
    {
      Text before;
      read_at(Text().view(), 0);
    }
    Text within;
    co_await std::suspend_always();
    use_whole(within.letters, sizeof within.letters);
    use_whole(across.letters, sizeof across.letters);
  }
}

CLEAN(coroutines_are_left_alone) {
  Task whole = take_steps(), cut_short = take_steps();
  while (!whole.handle.done())
    whole.handle.resume();
  whole.handle.destroy();
  cut_short.handle.resume();
  cut_short.handle.destroy();
}
