/* Built without checks, so its buffers are not registered. */
#include <setjmp.h>

/* Calls `visit` on pointers all over a fresh buffer, which it leaves as the stack was. */
void visit_unchecked_buffer(void (*visit)(char *p, long below, long above)) {
  char buffer[8192];
  for (long i = 0; i < (long)sizeof buffer; i += 8)
    visit(buffer + i, i, (long)sizeof buffer - i);
}

jmp_buf unchecked_target;
void catch_unchecked(void (*jumper)(void)) {
  if (!setjmp(unchecked_target))
    jumper();
}

char unchecked_global[24];
