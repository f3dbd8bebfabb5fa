/* Frames that end with no code of their own running. Their variables are forgotten, never declared
 * dead: a jump that looks like a return may be a switch between fibers. */
#ifndef PALLOC_OBJECTS_ABANDONED_H
#define PALLOC_OBJECTS_ABANDONED_H

#include "os/basics.h"

/* The caller is about to go on with this stack pointer. A jump may lead to another stack. */
void abandon_frames_for_jump(uintptr_t sp);
void abandon_frames_for_landing(uintptr_t sp);

/* Whether there has been a jump for which it is not known what frames it left. */
bool has_lost_frames(void);

/* The functions above do nothing before this. It also has each thread's stack cleared of variables
 * and poison as the thread ends. */
void follow_abandoned_frames(void);

#endif
