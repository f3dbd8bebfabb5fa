/* The tables of library functions. One file of the runtime includes this, and one of the pass.
 *
 *   LIBC(name, signature, character size, effects in the order they are checked)
 *   LIBC_64(the same): two rows, the second for the name with 64 after it
 *   LIBRARY(symbol, name in reports, signature, character size, effects)
 *
 * libc/rules.def explains the terms. Checked objects refer to a row by its table and its position
 * there, so new tables, and new rows of each table, go at the end. */
#ifndef PALLOC_CHECKS_LIBC_TABLES_H
#define PALLOC_CHECKS_LIBC_TABLES_H

#include "checks/libc/effects.h"
#include "checks/libc/types.h"

#define EFFECT_(when, equals, rule, size, pointer, a, b, c, ...)                                   \
  {LIBC_##rule, pointer, {a, b, c}, when, size, equals}

/* An effect: DOES(rule, pointer, operands). EACH counts in a type, or with no count has one of it.
 * The _IF forms are for the calls that give one argument a certain value. */
#define DOES(rule, ...) DOES_IF(0, 0, rule, __VA_ARGS__)
#define EACH(type, rule, ...) EACH_IF(0, 0, type, rule, __VA_ARGS__)
#define DOES_IF(argument, value, rule, ...)                                                        \
  EFFECT_(argument, value, rule, 0, __VA_ARGS__, 0, 0, 0, 0)
#define EACH_IF(argument, value, type, rule, ...)                                                  \
  EFFECT_(argument, value, rule, sizeof(type), __VA_ARGS__, 0, 0, 0, 0)

/* The commonest: a string, and one object that is read, or stored, or both. */
#define STR(pointer) DOES(STRING, pointer)
#define IN(pointer, type) EACH(type, READ, pointer)
#define OUT(pointer, type) EACH(type, STORE, pointer)
#define INOUT(pointer, type) EACH(type, WRITE, pointer)
#define LOCKS(pointer, kind) EACH(char[LIBC_##kind##_SIZE], LOCK, pointer)

#ifdef __cplusplus
#define LIBRARY(symbol, name, signature, size, ...) {symbol, name, signature, size, {__VA_ARGS__}},
#else
#define LIBRARY(symbol, name, signature, size, ...) {name, signature, size, {__VA_ARGS__}},
#endif
#define LIBC(name, ...) LIBRARY(#name, #name, __VA_ARGS__)
#define LIBC_64(name, ...) LIBC(name, __VA_ARGS__) LIBC(name##64, __VA_ARGS__)

/* A file that defines this includes the rows in a way of its own. */
#ifndef LIBC_TERMS_ONLY
static const struct libc_function libc_core_rows[] = {
#include "checks/libc/table.def"
};
static const struct libc_function libc_text_rows[] = {
#include "checks/libc/text.def"
};
static const struct libc_function libc_file_rows[] = {
#include "checks/libc/files.def"
};
static const struct libc_function libc_system_rows[] = {
#include "checks/libc/system.def"
};
static const struct libc_function libc_cxx_rows[] = {
#include "checks/libc/cxx.def"
};

#define TABLE_(rows) {rows, sizeof(rows) / sizeof *(rows)}
static const struct {
  const struct libc_function *rows;
  size_t count;
} libc_tables[] = {TABLE_(libc_core_rows), TABLE_(libc_text_rows), TABLE_(libc_file_rows),
                   TABLE_(libc_system_rows), TABLE_(libc_cxx_rows)};

// NOLINTNEXTLINE(misc-definitions-in-headers)
const struct libc_function *function_in_row(size_t row) {
  size_t table = row / LIBC_TABLE_SPAN, position = row % LIBC_TABLE_SPAN;
  return table < sizeof libc_tables / sizeof *libc_tables && position < libc_tables[table].count
             ? &libc_tables[table].rows[position]
             : NULL;
}
#endif

#endif
