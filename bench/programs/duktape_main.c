/* Runs a script under Duktape, and prints what its function main(percent) returns.
 * usage: duktape PERCENT SCRIPT */
#include "../workload.h"
#include "files.h"

#include <duktape.h>

int main(int argc, char **argv) {
  long percent = positive_argument(argc, argv, 1);
  require(argc > 2, "no script given");
  size_t length = 0;
  unsigned char *script = read_file(argv[2], &length);
  duk_context *context = allocated(duk_create_heap_default());
  int status = duk_peval_lstring(context, (const char *)script, length);
  if (status == 0) {
    duk_get_global_string(context, "main");
    duk_push_number(context, (double)percent);
    status = duk_pcall(context, 1);
  }
  fprintf(status == 0 ? stdout : stderr, "%s\n", duk_safe_to_string(context, -1));
  duk_destroy_heap(context);
  free(script);
  return status == 0 ? 0 : 1;
}
