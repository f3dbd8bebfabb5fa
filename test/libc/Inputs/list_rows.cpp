// Prints each row of the tables: its number, symbol and signature, and the arguments that its effects
// are on.
#include "checks/libc/tables.h"

int main() {
  for (unsigned number = 0; number < UINT16_MAX; number++) {
    const libc_function *row = function_in_row(number);
    if (!row)
      continue;
    printf("%u %s %s", number, row->symbol, row->signature);
    for (const libc_effect &effect : row->effects)
      if (effect.rule != LIBC_END)
        printf(" %d", effect.pointer);
    puts("");
  }
}
