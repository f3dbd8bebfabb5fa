/* What all reports share: the tool's name, the last lines, and the program's callbacks. */
#ifndef PALLOC_REPORT_OUTLINE_H
#define PALLOC_REPORT_OUTLINE_H

#include "os/text.h"

struct report_facts {
  const char *kind; /* NULL before the first error */
  uintptr_t address;
  uintptr_t pc; /* a return address */
  uintptr_t frame_pointer, stack_pointer;
  size_t access_size;
  bool is_write;
};

/* The error that is being reported, or was reported last. */
const struct report_facts *outline_latest(void);

/* "Palloc", or "AddressSanitizer" in a program that expects that. */
const char *outline_tool(void);

/* Called as each checked module starts, and again with true if its level is above harden. */
void outline_meet_module(bool is_above_harden);

/* Whether there is checked code, all at the harden or writes level and not for a sanitizer. */
bool outline_is_for_production(void);

/* `callback` is given the text of each error's report. */
void outline_set_callback(void (*callback)(const char *report));

/* The rest is for use in a session. */

/* Goes before an error's first line. Finds the frame's two pointers by itself. */
void outline_begin(struct report_facts facts);

/* Goes after its last line. */
void outline_end(void);

/* All that the latest report has printed. */
const char *outline_text(void);

void outline_print_mappings(void);

/* Prints "SUMMARY: TOOL: TEXT", after a line that says whose report it is if TOOL does not. */
void outline_summarize(const char *tool, const char *format, ...) TEXT_FORMAT(2);

#endif
