/* Built without checks and without unwind tables. */

/* Hands out each part of a buffer that it leaves as it finds it. */
void visit_parts(void (*visit)(char *part, long size)) {
  char buffer[4096];
  for (long offset = 0; offset < 4000; offset += 8)
    visit(buffer + offset, 90);
}

void call_through(void (*visit)(char *part, long size), char *part, long size) {
  visit(part, size);
  __asm__ volatile("");
}
