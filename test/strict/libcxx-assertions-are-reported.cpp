// The forms that libc++'s assertions take in its several versions: a trap, or a call with a message.
// REQUIRES: native
// RUN: %cases --build=-O0 '--build=-O2 -g' -- %palloc_cxx --palloc-level=strict %s
// LINT-FLAGS: -D_LIBCPP_HARDENING_MODE=1
#include "cases.h"

#if !defined(_LIBCPP_HARDENING_MODE) && !defined(_LIBCPP_ENABLE_ASSERTIONS)
#error "the driver turns libc++'s assertions on"
#endif

namespace std {
inline namespace __1 {
void __libcpp_verbose_abort(const char *, ...) { _exit(0); }

template <typename T> struct vector {
  __attribute__((abi_tag("fe190107"))) void operator[](long i) {
    if (i)
      __builtin_trap();
  }
#if __has_builtin(__builtin_verbose_trap) && defined(__OPTIMIZE__)
  void back() { __builtin_verbose_trap("libc++", "assertion !empty() failed: back()"); }
#define BACK_IS_VERBOSE
#endif
  void front() { __libcpp_verbose_abort("%s", "vector:1: assertion !empty() failed: front()\n"); }
  void at() { __libcpp_verbose_abort("out_of_range was thrown in -fno-exceptions mode"); }
};
} // namespace __1
} // namespace std

REPORTS(trap, "container-overflow.*std::__1::vector::operator\\[\\] beyond") {
  std::vector<int>()[number(1)];
}
REPORTS(message, "container-overflow.*asserts: vector:1: assertion !empty") {
  std::vector<int>().front();
}
#ifdef BACK_IS_VERBOSE
REPORTS(message_in_debug_information, "asserts: assertion !empty") { std::vector<int>().back(); }
#endif
CLEAN(abort_for_another_reason_is_left_alone) { std::vector<int>().at(); }
