// Each variable's memory has zeros in it from before.
// REQUIRES: native
// RUN: %cases -- %palloc_cc --palloc-level=strict %s
#include "cases.h"

#include <wchar.h>

#define TWICE for (long round = 0; round < number(2); round++)

static void use(char *text, size_t size, long round) {
  if (!round)
    unknown(memset(text, 0, size));
  else
    number((long)strlen(unknown(memcpy(text, "abc", 3))));
}

REPORTS(array, STACK) {
  TWICE {
    char text[40];
    use(text, sizeof text, round);
  }
}
REPORTS(field, STACK) {
  TWICE {
    struct {
      long id;
      char text[40];
    } user;
    use(user.text, sizeof user.text, round);
  }
}
REPORTS(variable_length, "stack-buffer-overflow") {
  TWICE {
    char text[number(40)];
    use(text, sizeof text, round);
  }
}
REPORTS(wide, STACK) {
  wchar_t text[10];
  text[0] = L'a';
  number((long)wcslen(unknown(text)));
}
CLEAN(initialisers_and_jumps) {
  char text[40] = "abc";
  goto inside;
  {
    char kept[8];
  again:
    EXPECT(!strcmp(unknown(kept), text));
    return;
  inside:
    strcpy(kept, text);
    goto again;
  }
}
