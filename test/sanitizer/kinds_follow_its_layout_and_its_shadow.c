// REQUIRES: pass
// RUN: %palloc_cc -fsanitize=address -fno-builtin -w %s -o %t
// RUN: export ASAN_OPTIONS=symbolize=0
// RUN: for how in first:stack-buffer-underflow second:stack-buffer-overflow wild:unknown-crash; do \
// RUN:   %ends 1 %t ${how%%:*} | grep "SUMMARY: AddressSanitizer: ${how#*:}" || exit 1; done
//
// RUN: %ends 0 %t mapped | count 0
// RUN: %ends 1 ASAN_OPTIONS=strict_string_checks=1 %t mapped | grep 'SUMMARY.*SEGV'
//
// RUN: %palloc_cc -fsanitize=address -### -c %s 2>&1 | grep 'palloc-ignorelist=[^ ]*/asan_ignorelist.txt'
// RUN: %palloc_cc -fsanitize=address -fno-sanitize-ignorelist -### -c %s 2>&1 | not grep asan_ignorelist
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static char *volatile seen;

static void look_before(char first_or_second) {
  char first[8], second[8];
  seen = first;
  seen = second;
  seen = first_or_second == 'f' ? first : second;
  seen[-1] = 0;
}

int main(int argc, char **argv) {
  size_t page = getpagesize();
  if (!strcmp(argv[1], "wild")) {
    static char target[8];
    memset(target, 0, (size_t)argc << 50);
  } else if (!strcmp(argv[1], "mapped")) {
    char *text = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(text + page, page, PROT_NONE);
    return strchr(memset(text, 'x', page), 'x') != text;
  } else {
    look_before(argv[1][0]);
  }
}
