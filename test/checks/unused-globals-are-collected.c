// The linker drops unused globals, and those that it keeps are still checked.
// RUN: %palloc_cc -O1 -ffunction-sections -fdata-sections -c %s -o %t.o
// RUN: for flags in "" -static -fuse-ld=lld; do \
// RUN:   %palloc_cc $flags %t.o -Wl,--gc-sections -o %t && %t && llvm-nm %t > %t.symbols && \
// RUN:   not grep dropped_ %t.symbols && not --crash %t overflow 2>&1 | grep "'used_table'" || \
// RUN:   exit 1; done
//
// After a partial link they may all stay.
// RUN: %palloc_cc -O1 -DDEFINED -fdata-sections -r %s -o %t.partial.o
// RUN: %palloc_cc %t.partial.o -Wl,--gc-sections -o %t
// RUN: not --crash %t overflow 2>&1 | grep "'used_table'"
//
// GNU as finds nothing to warn of.
// RUN: %palloc_cc -O1 -DDEFINED -fno-integrated-as -Wa,--fatal-warnings %s -o %t
// RUN: not --crash %t overflow 2>&1 | grep "'used_table'"
void missing(const void *);
#ifdef DEFINED
void missing(const void *p) {}
#endif

static void call_missing(void) { missing(0); }
void (*dropped_handlers[])(void) = {call_missing};
int dropped_zeros[1000];

static void (*const dropped_private_handlers[])(const void *) = {missing, missing};
void dropped_function(void) { missing(dropped_private_handlers); }

char used_table[5];

__attribute__((noinline, weak)) void set(char *p, int i) { p[i] = 1; }

int main(int argc, char **argv) { set(used_table, 3 + argc); }
