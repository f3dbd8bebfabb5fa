/* Follows the executable's note to its table of hidden functions. */
#include "os/program_functions.h"

#include "os/link_notes.h"

#include <string.h>

static const struct hidden_function *table; /* relaxed atomic */

static void take_table(uintptr_t note, const void *distance) {
  (void)note;
  store_relaxed(table,
                (const struct hidden_function *)((uintptr_t)distance + *(const int32_t *)distance));
}

void *find_hidden_function(const char *name) {
  struct loaded program = loaded_program();
  loaded_visit_notes(&program, LINK_NOTE_OWNER, LINK_NOTE_HIDDEN, sizeof(int32_t), take_table);
  for (const struct hidden_function *each = load_relaxed(table); each && each->name; each++)
    if (!strcmp(each->name, name))
      return each->address;
  return NULL;
}
