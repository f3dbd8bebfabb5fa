/* Signals as the values of options. */
#ifndef PALLOC_OS_OPTION_SIGNAL_H
#define PALLOC_OS_OPTION_SIGNAL_H

/* Takes a name as kill does, or a number; 0 is none. Ends the process unless we can use it. */
unsigned option_parse_signal(const char *source, const char *name, const char *value);

#endif
