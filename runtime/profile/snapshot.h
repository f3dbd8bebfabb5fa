/* What one signal brings about: two files, and a line in the log for each. */
#ifndef PALLOC_PROFILE_SNAPSHOT_H
#define PALLOC_PROFILE_SNAPSHOT_H

/* At start-up, before the program can change its directory. */
void snapshot_prepare(void);

void snapshot_take(void);

#endif
