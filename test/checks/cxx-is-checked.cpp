// RUN: %cc -O1 -fexceptions -c %S/Inputs/unchecked.c -o %t.o
// RUN: %cases -- %palloc_cxx -std=c++20 %s %t.o
#include "cases.h"

#include <array>
#include <coroutine>
#include <cstddef>
#include <map>
#include <string>
#include <vector>

extern "C" void visit_unchecked_buffer(void (*visit)(char *p, long below, long above));

REPORTS(array_from_new, HEAP) { write_at(unknown(new int[5]), 20); }

REPORTS(vector_index, HEAP) {
  std::vector<int> numbers(number(5));
  number(numbers[number(5)]);
}

REPORTS(reference_into_a_vector_that_grew, FREED) {
  std::vector<int> numbers(1);
  int &first = *static_cast<int *>(unknown(numbers.data()));
  numbers.resize(number(1000));
  number(first);
}

REPORTS(local_array, STACK ".*'numbers'") {
  std::array<int, 4> numbers{};
  number(numbers[number(4)]);
  unknown(&numbers);
}

struct Shape {
  virtual ~Shape() = default;
  virtual long area() const { return side * side; }
  long side = 2;
};
REPORTS(virtual_call_after_delete, FREED) {
  auto *shape = static_cast<Shape *>(unknown(new Shape));
  delete static_cast<Shape *>(unknown(shape));
  number(shape->area());
}

struct Counted {
  long count = 1, payload = 7;
  NOINLINE long release(bool wanted) {
    if (--count == 0)
      delete this;
    return wanted ? payload : 0;
  }
};
CLEAN(a_load_is_not_speculated_past_delete) { EXPECT((new Counted)->release(number(0)) == 0); }

NOINLINE static void throwFrom(int depth) {
  char text[40];
  unknown(text);
  if (!depth)
    throw std::string("thrown");
  throwFrom(depth - 1);
  unknown(text);
}

static void throwAndCatch() {
  try {
    throwFrom(30);
  } catch (const std::string &what) {
    EXPECT(what == "thrown");
  }
}

CLEAN(unchecked_buffer_where_an_exception_left_frames) {
  throwAndCatch();
  visit_unchecked_buffer([](char *p, long below, long above) {
    read_at(p, -below);
    read_at(p, above - 1);
  });
}

REPORTS(the_catching_frame_stays_checked, STACK) {
  char text[10];
  try {
    unknown(text);
    throwFrom(30);
  } catch (...) {
    write_at(text, 10);
  }
}

struct Item {
  long payload[5], link;
};
__attribute__((noinline, weak)) long linkOf(const Item &item) { return item.link; }
CLEAN(list_head_passed_as_a_reference_to_an_item) {
  bytes(56);
  char *head = bytes(56);
  EXPECT(linkOf(*reinterpret_cast<Item *>(head - offsetof(Item, link))) == 0);
}

CLEAN(containers) {
  std::map<std::string, std::vector<int>> groups;
  for (int i = 0; i < 2000; i++)
    groups[std::string(i % 40, 'k')].push_back(i);
  EXPECT(groups.size() == 40 && groups.rbegin()->second.back() == 1999);
}

struct Task {
  struct promise_type {
    Task get_return_object() { return {std::coroutine_handle<promise_type>::from_promise(*this)}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
  std::coroutine_handle<promise_type> handle;
};
static Task useAcrossSuspension(bool *finished) {
  char text[20];
  use_whole(text, sizeof text);
  co_await std::suspend_always();
  use_whole(text, sizeof text);
  *finished = true;
}
CLEAN(coroutines) {
  bool finished = false;
  useAcrossSuspension(&finished).handle.resume();
  EXPECT(finished);
}
