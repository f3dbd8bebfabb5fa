// Each library exits with one heap of its own destroyed and another still in use.
// REQUIRES: palloc2, native, cxx
// RUN: %cc -w -c /usr/share/duktape/duktape.c -o %t.o
// RUN: %cxx -I/usr/share/duktape %s %t.o %link_palloc2 -o %t
// RUN: env PALLOC_OPTIONS=detect_leaks=1 %t 2>&1 | FileCheck %s --implicit-check-not=Palloc
// CHECK-COUNT-2: 2000 records
// RUN: not env PALLOC_OPTIONS=detect_leaks=1 %t forget 2>&1 | grep 'SUMMARY: Palloc: .* leaked'
// LINT-FLAGS: -I/usr/share/duktape
#include <duktape.h>
#include <iostream>
#include <nlohmann/json.hpp>

static duk_context *volatile interpreter;
static nlohmann::json *volatile document;

static void work() {
  interpreter = duk_create_heap_default();
  duk_eval_string(interpreter, R"(
      var records = [];
      for (var i = 0; i < 2000; i++)
        records.push({id: i, name: ('record ' + i).replace(/d (\d)/, 'd-$1'), tags: [i, [i / 3]]});
      JSON.stringify(records))");
  document = new nlohmann::json(nlohmann::json::parse(duk_get_string(interpreter, -1)));
  std::cout << document->size() << " records\n";
}

int main(int argc, char **) {
  work();
  if (argc == 1) {
    duk_destroy_heap(interpreter);
    delete document;
  }
  work();
}
