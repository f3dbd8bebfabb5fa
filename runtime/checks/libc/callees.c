/* A table from addresses to rows. It has all functions of libc/table.def, and those of the other
 * tables whose addresses checked code takes. This file includes no header that declares them. */
#include "checks/libc/callees.h"

#include "checks/libc/calls.h"
#include "checks/libc/origin.h"

/* Weak, since an older libc lacks some, and a static link should not take in the unused ones. */
#define LIBC(name, ...) extern void libc_##name(void) __asm__(#name) __attribute__((weak));
#include "checks/libc/table.def"
#undef LIBC

static void (*const core_addresses[])(void) = {
#define LIBC(name, ...) libc_##name,
#include "checks/libc/table.def"
#undef LIBC
};

enum { CAPACITY = 1024, MOST_ENTRIES = CAPACITY - CAPACITY / 8, ROW_BITS = 16 };

unsigned char __palloc_callee_filter[PALLOC_CALLEE_FILTER_SIZE];

/* Open addressing. An entry is 0, or an address with a row below it. Only constructors write, and
 * the loader runs one at a time. */
static uint64_t entries[CAPACITY];
static size_t entry_count;

static uint64_t *entry_for(uintptr_t address) {
  for (size_t i = address >> PALLOC_CALLEE_FILTER_SHIFT;; i++) {
    uint64_t entry = __atomic_load_n(&entries[i % CAPACITY], __ATOMIC_RELAXED);
    if (!entry || entry >> ROW_BITS == address)
      return &entries[i % CAPACITY];
  }
}

static bool forbids_overlap(const struct libc_function *function) {
  for (size_t i = 0; i < LIBC_MAX_EFFECTS; i++)
    if (function->effects[i].rule == LIBC_OVERLAP)
      return true;
  return false;
}

static void add_callee(uintptr_t address, size_t row) {
  uint64_t *entry = entry_for(address);
  /* Names that share an address have rows that say the same, but for memcpy and memmove. */
  if (*entry ? !forbids_overlap(function_in_row((uint16_t)*entry)) : entry_count == MOST_ENTRIES)
    return;
  entry_count += !*entry;
  __atomic_store_n(entry, address << ROW_BITS | row, __ATOMIC_RELAXED);
  __palloc_callee_filter[(address >> PALLOC_CALLEE_FILTER_SHIFT) % PALLOC_CALLEE_FILTER_SIZE] = 1;
}

void index_callees(void) {
  find_libraries();
  for (size_t row = 0; row < sizeof core_addresses / sizeof *core_addresses; row++)
    if (core_addresses[row])
      add_callee((uintptr_t)core_addresses[row], row);
}

void __palloc_announce_callee(size_t row, const void *address) {
  if (address && function_in_row(row))
    add_callee((uintptr_t)address, row);
}

void __palloc_announce_own_function(size_t row) { record_own_function(row); }

size_t find_callee_row(const void *callee) {
  uint64_t entry = __atomic_load_n(entry_for((uintptr_t)callee), __ATOMIC_RELAXED);
  return entry && entry >> ROW_BITS == (uintptr_t)callee ? (uint16_t)entry : PALLOC_ROW_BY_ADDRESS;
}
