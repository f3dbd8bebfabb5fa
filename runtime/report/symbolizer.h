/* A conversation with llvm-symbolizer. For use in a session, whose end stops the process. */
#ifndef PALLOC_REPORT_SYMBOLIZER_H
#define PALLOC_REPORT_SYMBOLIZER_H

#include "report/module.h"

/* Returns two lines for each frame at `place`, inlined ones first: the function, and
 * FILE:LINE:COLUMN, with ?? for a part that is unknown. Empty if there is no answer. The caller may
 * modify the text, which is valid until the next call. */
char *symbolizer_ask(struct module_place place);

/* The same for a global variable, in three lines: its name, START SIZE, and FILE:LINE. */
char *symbolizer_ask_data(struct module_place place);

void symbolizer_stop(void);

/* For the rest of the session, starts no process and answers nothing. Frames are then printed with
 * build IDs, so that they can be symbolized elsewhere. */
void symbolizer_forgo(void);
bool symbolizer_is_forgone(void);

#endif
