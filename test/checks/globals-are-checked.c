// RUN: %cc -c %S/Inputs/unchecked.c -o %t.o
// RUN: %palloc_cc -shared -fPIC %S/Inputs/other_globals.c -o %t.so
// RUN: %cases --build='-O0 -g' --build='-O2 -g' --build='-O2 -no-pie -fno-pic' \
// RUN:   --build='-O2 -fPIC' -- %palloc_cc %s %t.o %S/Inputs/other_globals.c \
// RUN:   -DLIBRARY='"%t.so"'
// LINT-FLAGS: -DLIBRARY='""'
#include "cases.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <sys/resource.h>

int table[100], next_table[100];
static char private_text[13];
const short constants[5] = {1, 2, 3, 4, 5};
char vast[1 << 30];
_Alignas(4096) char aligned[5];
_Thread_local int per_thread[4];
extern int other_table[10];
extern char other_text[], unchecked_global[];

REPORTS(own_function, GLOBAL ".*'table'") { number(table[number(100)]); }
REPORTS(in_callee, GLOBAL ".*'private_text'") { write_at(private_text, 13); }
REPORTS(in_callee_below, GLOBAL) { write_at(table, -1); }
REPORTS(into_a_neighbour, GLOBAL) { write_at(table, number((char *)next_table - (char *)table)); }
REPORTS(constant, GLOBAL) { read_at(constants, sizeof constants); }
REPORTS(string_literal, GLOBAL ".*string literal") { read_at("four", 5); }
REPORTS(vast_from_the_middle, GLOBAL) { write_at(unknown(vast + (1 << 29)), 1 << 29); }
REPORTS(thread_local_in_own_function, GLOBAL) { per_thread[number(4)] = 1; }
REPORTS(declared_with_its_size, GLOBAL ".*'other_table'") { number(other_table[number(10)]); }
REPORTS(declared_without_a_size, GLOBAL) { number(other_text[number(6)]); }

REPORTS(static_in_a_function, GLOBAL) {
  static char counter[3];
  write_at(counter, 3);
}

REPORTS(in_a_loaded_library, GLOBAL) {
  write_at(dlsym(dlopen(LIBRARY, RTLD_NOW), "other_table"), 40);
}

CLEAN(memory_where_an_unloaded_library_was) {
  void *library = dlopen(LIBRARY, RTLD_NOW);
  char *variable = dlsym(library, "other_table");
  char *page = (char *)number((long)variable & -(long)getpagesize());
  dlclose(library);
  EXPECT(mmap(page, getpagesize(), PROT_READ | PROT_WRITE,
              MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) == page);
  write_at(variable, 40);
}

CLEAN(symbols_keep_their_size) {
  Dl_info info;
  const ElfW(Sym) * symbol;
  void *variable = dlsym(dlopen(LIBRARY, RTLD_NOW), "other_table");
  EXPECT(dladdr1(variable, &info, (void **)&symbol, RTLD_DL_SYMENT));
  EXPECT(info.dli_saddr == variable && symbol->st_size == 40);
  EXPECT(ELF64_ST_TYPE(symbol->st_info) == STT_OBJECT);
}

CLEAN(each_is_usable_to_its_last_byte) {
  use_whole(table, sizeof table);
  use_whole(private_text, sizeof private_text);
  use_whole(other_table, sizeof other_table);
  use_whole(unchecked_global, 24);
  use_whole(vast, sizeof vast);
  EXPECT((uintptr_t)unknown(aligned) % 4096 == 0);
}

CLEAN(a_vast_global_costs_little_memory) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  EXPECT(usage.ru_maxrss < 48 * 1024);
}

__attribute__((section("listed"), used)) static const int first_listed = 1, second_listed = 2;
extern const int __start_listed[], __stop_listed[];
CLEAN(named_sections_keep_their_layout) {
  int total = 0;
  for (const int *p = __start_listed; p < __stop_listed; p++)
    total += *p;
  EXPECT(total == 3 && __stop_listed - __start_listed == 2);
}

extern char __data_start[], _edata[];
CLEAN(a_scan_of_the_whole_data_segment) {
  for (char *p = __data_start; p < _edata; p++)
    number(*p);
}
