/* How the first release's objects begin and end stack variables. They give no frame, and a variable
 * that has ended is gone at once. */
#include "objects/operations.h"
#include "objects/seal.h"

/* Returns the end word. Checked code ends the variable with PALLOC_GONE_BYTE in its top byte. */
EXPORT uint64_t *__palloc_enter_variable(uintptr_t base, size_t size,
                                         const struct palloc_variable *variable) {
  clear_older_paint(base, size);
  struct variable_leaf *leaf = write_seal(base, size, 0, CALLER);
  uint64_t *end_word = leaf ? object_begin_in(leaf, base, size, variable, OBJECT_STACK) : NULL;
  return end_word ? end_word : object_begin(base, size, variable, OBJECT_STACK);
}

EXPORT void __palloc_leave_stack(uintptr_t low, uintptr_t high) {
  __palloc_end_stack(low, high, STATE_GONE);
}
