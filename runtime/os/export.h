/* Symbols are hidden unless their definition says otherwise. */
#ifndef PALLOC_OS_EXPORT_H
#define PALLOC_OS_EXPORT_H

/* The name must also match a line of runtime/exports.list. */
#define EXPORT __attribute__((visibility("default")))

/* For a function that a program may define for itself, as it may malloc. */
#define EXPORT_REPLACEABLE __attribute__((visibility("default"), weak))

/* On the declaration of something that the runtime uses if the program has it. */
#define PROGRAM_MAY_DEFINE __attribute__((visibility("default"), weak))

/* On the declaration of a variable, lets other files reach it without the GOT. */
#define INTERNAL __attribute__((visibility("hidden")))

#endif
