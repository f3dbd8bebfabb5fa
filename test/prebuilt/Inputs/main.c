/* usage: main NUMBER makes that call of calls.c go too far. With no number, all of them just fit. */
#include <stdlib.h>

void make_call(int which, int extra);

int main(int argc, char **argv) {
  if (argc > 1)
    make_call(atoi(argv[1]), 1);
  for (int which = 0; argc == 1 && which < 20; which++)
    make_call(which, 0);
  return 0;
}
