// The source of the frozen files levels-*.s, whose first lines give their flags. All were also
// compiled with -S -fPIC -fno-exceptions, and have lost their comments and the alignments and sizes
// of their functions.
#include <array>
#include <cstdlib>
#include <cstring>

using Use = void (*)(char *, long);

extern "C" {
char table[24];

void store(char *p, long i) { p[i] = 1; }

void in_frame(long i, Use use) {
  char local[24];
  use(local, i);
}

char *make_array(long size) { return new char[size]; }
void delete_array(char *p) { delete[] p; }
void copy(char *to, const char *from) { strcpy(to, from); }

#ifdef CALLS
void rebase(char *to, char *from, char *within) { *(to + (within - from)) = 1; }

void column(short **rows, long count, long width) {
#pragma clang loop unroll(disable)
  for (long i = 0; i < width; i++)
#pragma clang loop unroll(disable)
    for (long row = 0; row < count; row++)
      rows[row][i] = 1;
}

void __bzero(void *, size_t);
Use address_of_bzero() { return (Use)__bzero; }

// The program's own, so it need not be given a string.
__attribute__((weak)) char *strfry(char *p) noexcept { return p; }
char *shuffle(char *p) { return strfry(p); }
#endif

#ifdef LIFETIMES
int after_scope(Use use, void (*later)()) {
  {
    char scoped[24];
    use(scoped, 0);
  }
  later();
  return 0;
}

void in_sized_frame(long size, long i, Use use) {
  char sized[size];
  use(sized, i);
}

void copy_bytes(char *to, const char *from, long size) { memcpy(to, from, size); }
void release(char *p) { free(p); }
void last_byte(char *p) { p[23] = 1; }
void store_by_view(char *p, long i) { store(p - 64, i + 64); }
#endif

#ifdef VERSION_2
void either_byte(char *p, bool second) { p[22 + second] = 1; }
[[gnu::cold]] void store_rarely(char *p, long i) { p[i] = 1; }

void store_up_to(char *p, long last) {
  for (long i = 0; i <= last; i++)
    p[i] = 1;
}

void in_large_frame(long i, Use use) {
  char large[2024];
  use(large + 2000, i);
}

char in_filled_frame(long i, Use use) {
  char filled[24] = "filled";
  if (use)
    use(filled, i);
  return filled[0];
}

char on_error_path(long i, Use use) {
  char message[24] = "error";
  if (use) {
    use(message, i);
    _Exit(0);
  }
  return message[i];
}

long read_text(const char *text, int how) {
  switch (how) {
  case 0:
    return strlen(text);
  case 1:
    return !strchr(text, '!');
  case 2:
    return !memchr(text, '!', 25);
  case 3:
    return strspn(text, table);
  default:
    return strcmp(text, table);
  }
}

void copy_padded(char *to, const char *from, long size) { strncpy(to, from, size); }
#endif

#ifdef FIELDS
struct Record {
  char name[24], rest[8];
};
void store_in_field(Record *record, long i) { record->name[i] = 1; }
void copy_to_field(Record *record, const char *from) { strcpy(record->name, from); }
void store_in_array(std::array<char, 24> *array, long i) { (*array)[i] = 1; }
#endif
}
