/* For an executable that hides its symbols. The drivers ask for it with -u. */
#include "os/link_notes.h"
#include "os/program_functions.h"

const struct hidden_function __palloc_hidden_functions[] = {
#define PROGRAM_FUNCTION(result, name) {#name, (void *)(name)},
#include "os/program_functions.def"
    {NULL, NULL}};

_Static_assert(sizeof LINK_NOTE_OWNER == 8 && LINK_NOTE_HIDDEN == 5, "the note has these numbers");
__asm__(".pushsection .note.palloc-link, \"a\"\n"
        ".balign 4\n"
        ".long 8, 4, 5\n"
        ".asciz \"" LINK_NOTE_OWNER "\"\n"
        ".long __palloc_hidden_functions - .\n"
        ".popsection");
