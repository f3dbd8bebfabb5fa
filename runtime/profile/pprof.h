/* The heap profile, in pprof's profile.proto. */
#ifndef PALLOC_PROFILE_PPROF_H
#define PALLOC_PROFILE_PPROF_H

/* Writes it to the open output. */
void pprof_write(void);

#endif
