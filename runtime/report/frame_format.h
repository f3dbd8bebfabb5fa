/* Writes a frame in a format of compiler-rt's, as its option stack_trace_format has it. */
#ifndef PALLOC_REPORT_FRAME_FORMAT_H
#define PALLOC_REPORT_FRAME_FORMAT_H

#include "os/text.h"
#include "report/frames.h"

/* The format may be "DEFAULT". For use in a session. */
void frame_format(struct text *text, const char *format, const struct frame *frame,
                  unsigned number);

#endif
