// REQUIRES: native
// RUN: %cases --build=-O0 '--build=-O2 -g' '--build=-O2 -D_FORTIFY_SOURCE=2' -- \
// RUN:   %palloc_cc --palloc-level=strict %s
#include "cases.h"

#include <wchar.h>

#define INNER "intra-object-overflow"

struct user {
  char name[12];
  int is_admin;
  long balance;
};
typedef struct {
  long id;
  short codes[4];
  long after;
} record;
struct tagged {
  int kind;
  char tag[4];
};
struct table {
  long count;
  struct tagged first;
  struct user users[3];
  int grid[3][4];
  wchar_t wide[4];
  long spare[8];
};

static struct user *new_user(void) { return (struct user *)bytes(sizeof(struct user)); }
static struct table *new_table(void) { return (struct table *)bytes(sizeof(struct table)); }
static const char *long_name(void) { return unknown("fourteen bytes"); }

REPORTS(report_names_struct_and_field,
        INNER ".*WRITE of size 1 .*13 bytes inside the 24-byte heap object.*"
              "The access starts 1 byte after the 12-byte field \\S+ 'name' of 'user'") {
  new_user()->name[number(13)] = 1;
}
REPORTS(typedef_names_the_struct, "READ of size 2 .*starts 2 bytes before .* 'codes' of 'record'") {
  static record r;
  number(((record *)unknown(&r))->codes[number(-1)]);
}
REPORTS(call_is_named, "WRITE of size 15 .* by \\w*strcpy.*runs 3 bytes past the end of .*'name'") {
  strcpy(new_user()->name, long_name());
}
REPORTS(first_field_of_a_global, INNER) {
  static struct user u;
  memset(u.name, 1, number(sizeof u));
  unknown(&u);
}
REPORTS(constant_index_in_a_global, INNER) {
  static struct user u = {"initialised", 1, 2};
  u.name[12] = 1;
  unknown(&u);
}
REPORTS(constant_index_in_a_local, INNER) {
  struct user u = {0};
  u.name[12] = 1;
  number(u.is_admin);
}
REPORTS(wide_access_at_the_end, "runs 2 bytes past") {
  *(volatile int *)(new_user()->name + number(10)) = 1;
}
REPORTS(atomic_update, INNER) {
  __atomic_fetch_add(&((record *)bytes(sizeof(record)))->codes[number(4)], 1, __ATOMIC_RELAXED);
}
REPORTS(unterminated_field_is_printed, INNER ".*READ") {
  struct user *u = new_user();
  memset(u->name, 'x', sizeof u->name);
  printf("<%s>\n", u->name);
}
REPORTS(scanned_word, INNER) { sscanf(unknown("twelve_chars"), "%s", new_user()->name); }
REPORTS(appended_text, INNER) {
  struct user *u = new_user();
  strcat(strcpy(u->name, unknown("seven.")), "");
  strcat(u->name, unknown("sixsix"));
}
REPORTS(wide_text, INNER ".*'wide'") { wcscpy(new_table()->wide, unknown(L"four")); }

/* An access that leaves the whole object is the graver error. */
REPORTS(beyond_a_heap_object, HEAP) { new_user()->name[number(24)] = 1; }
REPORTS(beyond_a_local, STACK) {
  struct user u = {0};
  u.name[number(24)] = 1;
  number(u.is_admin);
}
REPORTS(in_a_freed_object, FREED) {
  struct user *u = new_user();
  free(unknown(u));
  u->name[number(13)] = 1;
}

REPORTS(element_of_a_field, "'users' of 'table'") { new_table()->users[number(3)].is_admin = 1; }
REPORTS(field_of_a_missing_element, "'users' of 'table'") {
  strcpy(new_table()->users[number(3)].name, unknown("x"));
}
REPORTS(struct_copied_to_a_missing_element, "WRITE of size 24 .*'users'") {
  new_table()->users[number(3)] = *new_user();
}
REPORTS(last_field_of_an_inner_member, "'tag' of 'tagged'") {
  new_table()->first.tag[number(4)] = 1;
}
REPORTS(last_field_of_an_element, "'tag' of 'tagged'") {
  struct tagged *all = (struct tagged *)bytes(4 * sizeof *all);
  all[number(1)].tag[number(4)] = 1;
}
REPORTS(last_field_of_a_global_element, "'tag' of 'tagged'") {
  static struct tagged all[4];
  all[0].tag[number(4)] = 1;
  unknown(all);
}
REPORTS(start_of_a_trailing_array, "starts 1 byte before the last field 'tag' of 'tagged'") {
  ((struct tagged *)bytes(100))->tag[number(-1)] = 1;
}

REPORTS(row_of_a_field, "16-byte row \\S+ of 'grid' of 'table'") {
  new_table()->grid[number(1)][number(4)] = 1;
}
static int matrix[3][4], filled[3][4] = {{1}};
REPORTS(first_row_of_a_global, "row \\S+ of 'matrix'") {
  matrix[0][number(4)] = 1, unknown(matrix);
}
REPORTS(first_row_of_an_initialised_global, INNER) { filled[0][number(4)] = 1, unknown(filled); }
#if __clang_major__ >= 19 /* earlier ones fold this into matrix[2][0] */
REPORTS(constant_column, INNER) { matrix[1][4] = 1, unknown(matrix); }
#endif
REPORTS(plane_of_a_cube, "48-byte row") {
  int(*cube)[3][4] = unknown(bytes(2 * sizeof *cube));
  cube[0][number(3)][1] = 1;
}
REPORTS(text_in_a_row, "row \\S+ of 'names'") {
  char names[3][8];
  strcpy(names[number(1)], unknown("eight ch"));
  unknown(names);
}
#if __clang_major__ >= 19
REPORTS(text_in_a_constant_row, "row \\S+ of 'names'") {
  static char names[3][8];
  strcpy(names[1], unknown("eight ch"));
  unknown(names);
}
#endif
REPORTS(row_behind_a_pointer, "16-byte row") {
  int(*row)[4] = unknown(matrix);
  (*row)[number(4)] = 1;
}
REPORTS(row_of_variable_length, "20-byte row") {
  long rows = number(3), columns = number(5);
  int grid[rows][columns];
  grid[number(1)][number(5)] = 1;
  unknown(grid);
}

REPORTS(loop_is_stopped_in_its_own_turn, "starts 0 bytes after") {
  struct user *u = new_user();
  for (long i = 0, n = number(20); i < n; i++)
    u->name[i] = (char)i;
  unknown(u);
}
REPORTS(one_of_two_fields, "'tag'") {
  struct table *t = new_table();
  char *volatile p = number(0) ? t->users[0].name : t->first.tag;
  p[number(5)] = 1;
}
REPORTS(member_of_a_local, INNER) {
  struct {
    long other;
    char *at;
  } cursor = {0, new_user()->name};
  unknown(&cursor);
  cursor.at[number(12)] = 1;
}
REPORTS(result_of_a_search, INNER) {
  struct user *u = new_user();
  strcpy(u->name, unknown("key:"));
  strchr(u->name, ':')[number(9)] = 1;
}

static NOINLINE char *name_of(struct user *u) { return u->name; }
static NOINLINE char *skip(char *p, long n) { return p + n; }
static void fill(char *p, long n) {
  if (n) {
    *(volatile char *)p = 1;
    fill(p + 1, n - 1);
  }
}
NOINLINE void copy_name(char *to, const char *from) { strcpy(to, from); }
static void set_tag(struct tagged *t, long i) { t->tag[i] = 1; }
REPORTS(returned_field, INNER) { skip(name_of(new_user()), number(6))[number(6)] = 1; }
REPORTS(recursive_helper, INNER) { fill(new_user()->name, number(13)); }
REPORTS(external_function_of_the_same_file, INNER) { copy_name(new_user()->name, long_name()); }
REPORTS(member_given_to_a_helper, "'tag'") { set_tag(&new_table()->first, number(4)); }
CLEAN(helpers_serve_other_callers_too) {
  struct user *u = new_user();
  fill(u->name, number(12));
  fill((char *)u, number(sizeof *u));
  copy_name((char *)u, long_name());
  skip((char *)u, number(6))[number(6)] = 1;
  set_tag((struct tagged *)bytes(100), number(50));
}
