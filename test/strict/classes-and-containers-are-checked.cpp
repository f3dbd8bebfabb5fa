// REQUIRES: native
// RUN: %cases -- %palloc_cxx --palloc-level=strict -std=c++20 %s
#include "cases.h"

#include <array>
#include <deque>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#define BEYOND(member)                                                                             \
  "container-overflow.*CALL of std::.*" member "\\S* beyond the container's size"

template <typename T, int N> struct Fixed {
  T items[N];
  T &operator[](long i) { return items[i]; }
};

namespace bank {
struct Account {
  char name[12];
  int is_admin;
  Fixed<int, 3> limits;
  std::array<char, 8> code;
  long balance;
  std::string owner; // so that copying goes field by field

  char *text() { return name; }
};
} // namespace bank
using bank::Account;

static Account &account() { return *static_cast<Account *>(unknown(new Account())); }

REPORTS(own_subscript_operator, "'items' of 'Fixed") { account().limits[number(3)] = 1; }
REPORTS(accessor_that_may_throw, "'name' of 'bank::Account'") {
  std::string destroyed_on_unwind(number(30), 'x');
  unknown(&destroyed_on_unwind);
  account().text()[number(12)] = 1;
}
REPORTS(data_of_an_array, "intra-object-overflow") { account().code.data()[number(8)] = 1; }
REPORTS(algorithm, "intra-object-overflow") { std::fill_n(account().code.begin(), number(9), 'x'); }
REPORTS(reference_to_an_element, "intra-object-overflow") {
  char &letter = account().name[number(12)];
  letter = 1;
}

REPORTS(array_subscript, BEYOND("array::operator")) { account().code[number(8)] = 1; }
REPORTS(vector_subscript, BEYOND("vector::operator") ".*asserts: .*size") {
  std::vector<long> v(1);
  v.reserve(16);
  number(v[number(1)]);
}
REPORTS(front_of_a_cleared_vector, BEYOND("front")) {
  std::vector<long> v(4);
  v.clear();
  number(v.front());
}
REPORTS(back_of_an_empty_deque, BEYOND("back")) { number(std::deque<long>().back()); }
REPORTS(string_subscript, BEYOND("operator")) { number(std::string("abc")[number(4)]); }
REPORTS(view_subscript, BEYOND("operator")) { number(std::string_view("abcd", 2)[number(2)]); }
REPORTS(span_subscript, BEYOND("operator")) { number(std::span(bytes(8), 2)[number(2)]); }
REPORTS(other_assertion, "library-assertion.*against its precondition") {
  std::unique_ptr<long> empty;
  number(*empty);
}

CLEAN(generated_copies) {
  Account copy = account();
  copy = account();
  account() = std::move(copy);
}
CLEAN(array_of_arrays_walked_flat) {
  std::array<std::array<int, 5>, 4> grid{};
  std::vector<std::array<int, 5>> rows(4);
  int *cells = grid[0].data(), *more = &rows[0][0];
  for (long i = 0; i < number(20); i++)
    cells[i] = more[i];
  unknown(&grid);
}
CLEAN(containers_to_their_last_element) {
  Account &a = account();
  std::string text("abc");
  a.code[number(7)] = text[number(3)];
  a.limits[number(2)] = 1;
  std::fill(a.code.begin(), a.code.end(), text.back());
}
