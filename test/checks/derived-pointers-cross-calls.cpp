// A reference must name an object, and a callee in sight judges a pointer by the caller's root.
// RUN: %cases --build=-O0 --build=-O2 --build='-O2 -fPIC' -- %palloc_cxx %s
#include "cases.h"

#include <cstddef>
#include <vector>

// Index 6 of such an array is the start of the next, and index -6 of the previous.
static long *row() {
  long *rows[3];
  for (long *&each : rows)
    each = (long *)bytes(40);
  return rows[1];
}

NOINLINE void set(long *cell) { *(volatile long *)cell = 1; }
NOINLINE static void pass_on(long *cell) { set(cell); }
NOINLINE static void set_if(long *cell, long wanted) {
  if (wanted)
    set(cell);
}
NOINLINE static void clear(long *cells, size_t size) { memset(cells, 0, size); }
template <typename T> NOINLINE void fill(T *view, long first, long last) {
  for (long i = first; i <= last; i++)
    ((volatile T *)view)[i] = 1;
}

REPORTS(pointer_into_the_next_object, HEAP ".*after the 40-byte") { set(row() + number(6)); }
REPORTS(pointer_at_a_constant_index, HEAP) { set(&row()[7]); }
REPORTS(pointer_that_is_passed_on, HEAP ".*before the 40-byte") { pass_on(row() - number(6)); }
REPORTS(pointer_that_goes_to_libc, HEAP) { clear(row() + number(6), number(8)); }
REPORTS(pointer_far_from_a_local, STACK) {
  long cells[4];
  set(cells + number(100));
}
REPORTS(past_the_end_of_a_view, REACHED HEAP) {
  long *cells = row(), shift = number(6);
  fill(cells - shift, 6, 10);
  reached();
  fill(cells - shift, 6, 11);
}

struct Table {
  long *cells;
};
NOINLINE static long *cell_of(Table *table, long i) { return table->cells + i; }
REPORTS(returned_pointer_that_is_used, REACHED HEAP) {
  Table table = {row()};
  write_at(cell_of(&table, number(-6)), 48);
  reached();
  long *cell = cell_of((Table *)unknown(&table), number(6));
  *(volatile long *)cell = 1;
}

CLEAN(pointer_that_is_not_used) {
  set_if(row() + number(6), number(0));
  clear(row() + number(6), number(0));
}

NOINLINE static void fill_and_throw(long *view) {
  fill(view, 6, 10);
  throw view;
}
CLEAN(view_that_leaves_in_an_exception) {
  try {
    fill_and_throw(row() - number(6));
  } catch (long *view) {
    write_at(view, 48);
  }
}

// Being weak, these are out of sight.
__attribute__((weak)) long *address_of(long &cell) { return &cell; }
__attribute__((weak)) long &at(long *cells, long i) { return cells[i]; }

REPORTS(reference_argument, HEAP ".*REFERENCE") { address_of(row()[number(6)]); }
REPORTS(returned_reference, HEAP ".*REFERENCE") { at(row(), -6); }
REPORTS(vector_index, HEAP) {
  std::vector<std::vector<long>> rows(4, std::vector<long>(5));
  set(&rows[1][number(6)]);
}

CLEAN(references_at_the_edges) {
  long *cells = row();
  address_of(cells[number(5)]);
  at(cells, 5);
  at((long *)unknown(cells - 6), 6);
  free(cells);
  at(cells, 1);
}

struct Link {
  Link *next;
};
struct Node {
  long payload[8];
  Link link;
  __attribute__((weak)) bool is_at(const Link *place) const;
};
bool Node::is_at(const Link *place) const { return link.next == place; }

CLEAN(list_head_taken_for_a_node) {
  row();
  Link *head = (Link *)row();
  head->next = head;
  Node *node = (Node *)((char *)unknown(head) - offsetof(Node, link));
  EXPECT(node->is_at(head));
}

struct Counter {
  long value;
};
NOINLINE long last_value(Counter *counter, const long &value, const long &otherwise, bool drop) {
  if (drop)
    delete counter;
  return drop ? otherwise : value;
}
CLEAN(reference_that_is_read_only_if_alive) {
  auto *counter = (Counter *)unknown(new Counter{1});
  EXPECT(last_value(counter, counter->value, 2, true) == 2);
}
REPORTS(reference_that_is_read_when_dead, FREED) {
  auto *counter = (Counter *)unknown(new Counter{1});
  number(last_value(counter, 2, counter->value, true));
}
