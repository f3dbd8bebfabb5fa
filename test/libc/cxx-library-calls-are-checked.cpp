// RUN: %cases --build=-O0 --build=-O2 -- %palloc_cxx -std=c++17 %s
// LINT-FLAGS: -std=c++17
#include "../checks/Inputs/cases.h"

#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

#define READS(size) HEAP ".*READ of size " #size " "
#define WRITES(size) HEAP ".*WRITE of size " #size " "

static char *freed_text() {
  char *text = strdup("some text");
  free(unknown(text));
  return text;
}
static void use(const std::string &text) { unknown(text.data()); }
static std::string name() { return (const char *)unknown("a name that is not short"); }

REPORTS(construct, READS(30)) { use(std::string(bytes(29), number(30))); }
REPORTS(construct_from_range, READS(30)) {
  char *start = bytes(29);
  use(std::string(start, start + number(30)));
}
REPORTS(construct_from_text, READS(4)) { use(unterminated("abc")); }
#ifdef __x86_64__
REPORTS(construct_from_view, FREED) { use(std::string(std::string_view(freed_text(), 9))); }
#endif
static const std::string &deleted_string() {
  auto *text = new std::string(name());
  delete (std::string *)unknown(text);
  return *text;
}
REPORTS(copy_of_deleted, FREED) { use(std::string(deleted_string())); }
REPORTS(assign_deleted, FREED) { use(name() = deleted_string()); }
REPORTS(print_deleted, FREED) { std::ostringstream() << deleted_string(); }
REPORTS(file_name, FREED) { std::ifstream in(freed_text()); }
REPORTS(assign, READS(30)) { use(name().assign(bytes(29), number(30))); }
REPORTS(assign_text, FREED) { use(name() = freed_text()); }
REPORTS(append, READS(5)) { use(name().append(bytes(4), number(5))); }
REPORTS(add_text, FREED) { use(name() += freed_text()); }
REPORTS(insert, READS(5)) { use(name().insert(1, bytes(4), number(5))); }
REPORTS(compare, READS(4)) { number(name().compare(unterminated("abc"))); }
REPORTS(copy_out, WRITES(24)) { number(name().copy(bytes(8), 100)); }
REPORTS(wide_append, READS(12)) {
  unknown(std::wstring().append((wchar_t *)bytes(8), number(3)).data());
}
REPORTS(exception_text, FREED) { unknown(std::runtime_error(freed_text()).what()); }
REPORTS(print_text, FREED) { std::ostringstream() << freed_text(); }
REPORTS(print_view, READS(5)) { std::ostringstream() << std::string_view(bytes(4), number(5)); }
REPORTS(stream_write, READS(5)) { std::ostringstream().write(bytes(4), number(5)); }
REPORTS(stream_read, WRITES(5) "at [^ ]* by std::istream::read") {
  std::istringstream("hello").read(bytes(4), 100);
}
REPORTS(stream_line, WRITES(6)) { std::istringstream("hello\nmore").getline(bytes(5), 100); }
REPORTS(stream_get, WRITES(3)) { std::istringstream("hello").get(bytes(2), 100, 'l'); }
#ifdef __GLIBCXX__
REPORTS(stream_word, WRITES(6)) {
  std::istringstream in("hello there");
  in >> bytes(5);
}
#endif

CLEAN(exact_fits) {
  std::string text(unterminated("abc"), 3);
  EXPECT(text.append(text.data(), 2).append(bytes(0), 0) == "abcab");
  char *five = bytes(5);
  EXPECT(text.copy(five, std::string::npos) == 5 && memcmp(five, "abcab", 5) == 0);
}

CLEAN(input_that_fits_a_count_that_does_not) {
  for (size_t length : {0, 5, 255, 256, 257, 900}) {
    std::string line(length, 'x');
    std::stringstream in;
    in << line << '\n' << line << '\n' << line;
    char *first = (char *)memset(bytes(length + 1), '?', length + 1);
    EXPECT(in.getline(first, 5000) && first == line);
    EXPECT(in.read(first, length + 1) && first[length] == '\n');
    in.getline(first, 5000);
    EXPECT(in.eof() && first == line);
  }
}

CLEAN(exceptions_pass_through) {
  std::istringstream in("hello");
  in.exceptions(std::ios::failbit);
  char *five = bytes(5);
  int caught = 0;
  try {
    in.read(five, 100);
  } catch (const std::ios::failure &) {
    caught++;
  }
  try {
    name().append(five, number(-1));
  } catch (const std::length_error &) {
    caught++;
  }
  EXPECT(caught == 2 && memcmp(five, "hello", 5) == 0);
}
