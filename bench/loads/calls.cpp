// Repeats one allocation with its free, or one call on a short string.
// usage: calls COUNT NAME
#include "../workload.h"

#include <cstring>

enum { OBJECT_SIZE = 32, BUFFER_SIZE = 32, LENGTH = 12 };

static const char TEXT[LENGTH + 1] = "twelve bytes";

struct Operands {
  char *text, *same, *spare, *on_stack;
};

// The optimiser knows nothing of the result, so it can neither fold a call nor hoist it.
template <class T> static inline T unknown(T value) {
  __asm__ volatile("" : "+r"(value) : : "memory");
  return value;
}

// A function for each call, so that the compiler takes its loop for hot code.
template <class Call> __attribute__((noinline)) static void repeat(long count, Call call) {
#pragma clang loop unroll(disable)
  for (long i = 0; i < count; i++)
    call();
}

static void run(const char *name, long count, Operands at) {
#define CALL(id, expression)                                                                       \
  if (strcmp(name, id) == 0)                                                                       \
  return repeat(count, [=] { expression; })
  // NOLINTBEGIN(clang-analyzer-*): it loses the objects in unknown()
  CALL("new-delete", delete[] unknown(new char[OBJECT_SIZE]));
  CALL("malloc-free", free(unknown(malloc(OBJECT_SIZE))));
  // NOLINTEND(clang-analyzer-*)
  CALL("strlen", unknown(strlen(unknown(at.text))));
  CALL("strlen-stack", unknown(strlen(unknown(at.on_stack))));
  CALL("strlen-global", unknown(strlen(unknown(&TEXT[0]))));
  CALL("strnlen", unknown(strnlen(unknown(at.text), BUFFER_SIZE)));
  CALL("strcmp", unknown(strcmp(unknown(at.text), unknown(at.same))));
  CALL("strncmp", unknown(strncmp(unknown(at.text), unknown(at.same), BUFFER_SIZE)));
  CALL("strchr", unknown(strchr(unknown(at.text), 's')));
  CALL("strcpy", strcpy(unknown(at.spare), unknown(at.text))); // NOLINT: it is what we measure
  CALL("memcpy", memcpy(unknown(at.spare), unknown(at.text), unknown<size_t>(LENGTH)));
  CALL("memmove", memmove(unknown(at.spare), unknown(at.text), unknown<size_t>(LENGTH)));
  CALL("memset", memset(unknown(at.spare), 0, unknown<size_t>(LENGTH)));
  CALL("memcmp", unknown(memcmp(unknown(at.text), unknown(at.same), unknown<size_t>(LENGTH))));
  CALL("memchr", unknown(memchr(unknown(at.text), 's', unknown<size_t>(LENGTH))));
  require(0, "there is no such call");
}

// Callgrind counts only within a function of this name.
extern "C" __attribute__((noinline)) void counted(const char *name, long count, Operands at) {
  run(name, count, at);
}

static char *copy_of_text() {
  return static_cast<char *>(memcpy(allocated(malloc(BUFFER_SIZE)), TEXT, sizeof TEXT));
}

int main(int argc, char **argv) {
  long count = positive_argument(argc, argv, 1);
  require(argc > 2, "no call given");
  char on_stack[BUFFER_SIZE];
  memcpy(on_stack, TEXT, sizeof TEXT);
  Operands at = {copy_of_text(), copy_of_text(), copy_of_text(), on_stack};
  run(argv[2], count / 2 + 1, at); // binds the symbols, and brings the heap to a steady state
  double start = nanoseconds_now();
  counted(argv[2], count, at);
  print_nanoseconds_each("call_ns", start, count);
  free(at.text);
  free(at.same);
  free(at.spare);
  return 0;
}
