/* Reports a failed assertion of the C++ library. */
#include "checks/abi.h"
#include "os/text.h"
#include "report/report.h"

#include <stdlib.h>

enum { LINE_CAPACITY = 512 };

void __palloc_assertion_failed(const char *function, const char *condition, uintptr_t is_of_size) {
  char action[LINE_CAPACITY], hint[LINE_CAPACITY];
  struct text first = text_in(action, sizeof action), second = text_in(hint, sizeof hint);
  text_append(&first, "CALL of %s %s", function,
              is_of_size ? "beyond the container's size" : "against its precondition");
  text_append(&second, "The C++ library asserts: %s", condition);
  report_misuse_of(
      &(struct report_misuse){.kind = is_of_size ? "container-overflow" : "library-assertion",
                              .pc = CALLER,
                              .action = action,
                              .hint = *condition ? hint : NULL});
  /* The library has no code to go on with. */
  abort();
}
